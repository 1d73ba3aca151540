#include "common/formats/path_csv.h"

#include <array>
#include <utility>

#include "common/base/lists.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"
#include "common/text/table.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

// The numbers from kX0 on are read in turn.
enum Column : size_t { kLayer, kZ, kFeature, kKind, kX0, kLaser = kX0 + 8 };
constexpr std::string_view kColumnNames[] = {
    "layer", "z_mm",    "feature",    "kind",    "x0_mm",    "y0_mm", "x1_mm",
    "y1_mm", "start_s", "duration_s", "power_w", "sigma_mm", "laser"};
// In the order of ExposureKind.
constexpr std::array<std::string_view, 7> kKindNames = {
    "hatch", "contour", "support", "buildup", "spot", "downskin", "upskin"};

absl::StatusOr<ExposureKind> ReadKind(std::string_view text) {
  for (size_t i = 0; i < kKindNames.size(); ++i) {
    if (EqualsIgnoringCase(text, kKindNames[i]))
      return static_cast<ExposureKind>(i);
  }
  return BadInput("kind: {} is not one of {}", Quoted(text),
                  Listed(kKindNames));
}

std::string_view NameOfKind(const ToolpathLayer& layer, const Exposure& e) {
  const Role::Skin skin =
      IsHatch(e.kind) ? layer.RoleOf(e).skin : Role::kNoSkin;
  const ExposureKind kind = skin == Role::kDownskin ? ExposureKind::kDownskin
                            : skin == Role::kUpskin ? ExposureKind::kUpskin
                                                    : e.kind;
  return kKindNames[static_cast<size_t>(kind)];
}

absl::StatusOr<int> ReadCount(const TableRow& row, Column column, int first) {
  MP_ASSIGN_OR_RETURN(const int count, row.Integer(column));
  if (count >= first) return count;
  return BadInput("{}: {} is below {}", kColumnNames[column], count, first);
}

absl::StatusOr<Exposure> ReadExposure(TableRow& row) {
  Exposure e;
  if (!row.Text(kFeature).empty()) {
    MP_ASSIGN_OR_RETURN(e.feature, ReadCount(row, kFeature, 0));
  }
  MP_ASSIGN_OR_RETURN(e.kind, ReadKind(row.Text(kKind)));
  size_t column = kX0;
  for (double* value : {&e.from.x, &e.from.y, &e.to.x, &e.to.y, &e.start_s,
                        &e.duration_s, &e.power_w, &e.sigma_mm}) {
    MP_ASSIGN_OR_RETURN(*value, row.Number(column++));
  }
  if (!row.Text(kLaser).empty()) {
    MP_ASSIGN_OR_RETURN(const int laser, ReadCount(row, kLaser, 0));
    e.laser = laser - 1;
  }
  return e;
}

}  // namespace

void AppendPathCsvHeader(std::string& out, bool lasers) {
  out +=
      Listed(std::span(kColumnNames).first(lasers ? kLaser + 1 : kLaser), ",") +
      "\n";
}

void AppendPathCsvLayer(const ToolpathLayer& layer, std::string& out,
                        bool lasers) {
  std::vector<Exposure> by_time;
  if (lasers) by_time = layer.exposures;
  SortByTime(by_time);
  // The ends of a row seldom differ from those of the row before.
  std::string head;
  std::string tail;
  const Exposure* last = nullptr;
  for (const Exposure& e : lasers ? by_time : layer.exposures) {
    if (last == nullptr || e.feature != last->feature || e.kind != last->kind ||
        e.style != last->style) {
      head = std::to_string(layer.number) + ',';
      AppendExact(layer.z_mm, head);
      head += fmt::format(",{},{},", e.feature, NameOfKind(layer, e));
    }
    if (last == nullptr || e.power_w != last->power_w ||
        e.sigma_mm != last->sigma_mm || e.laser != last->laser) {
      tail.clear();
      AppendExact(e.power_w, tail);
      tail += ',';
      AppendExact(e.sigma_mm, tail);
      tail += lasers ? fmt::format(",{}\n", e.laser + 1) : "\n";
    }
    out += head;
    for (const double value :
         {e.from.x, e.from.y, e.to.x, e.to.y, e.start_s, e.duration_s}) {
      AppendExact(value, out);
      out += ',';
    }
    out += tail;
    last = &e;
  }
}

absl::StatusOr<ScanFacts> ReadPathCsv(const ByteSource& source,
                                      const ScanDefaults& /*defaults*/,
                                      const LayerVisitor& visit) {
  ToolpathLayer layer;
  const auto take = [&](TableRow& row, bool& done) {
    MP_ASSIGN_OR_RETURN(const int number, ReadCount(row, kLayer, 1));
    MP_ASSIGN_OR_RETURN(const double z_mm, row.Number(kZ));
    if (number < layer.number) {
      return BadInput("layer {} follows layer {}; layers must ascend", number,
                      layer.number);
    }
    if (number > layer.number) {
      ToolpathLayer finished = std::exchange(layer, {number, z_mm});
      SortByLaser(finished.exposures);
      done = finished.number > 0 && !visit(std::move(finished));
      if (done) return absl::OkStatus();
    }
    if (z_mm != layer.z_mm) {
      return BadInput("z_mm is {}, but earlier rows of layer {} have {}", z_mm,
                      number, layer.z_mm);
    }
    MP_ASSIGN_OR_RETURN(const Exposure exposure, ReadExposure(row));
    return AppendChecked(exposure, layer);
  };
  MP_RETURN_IF_ERROR(ReadTable(source, kColumnNames, take,
                               {kColumnNames[kFeature], kColumnNames[kLaser]}));
  SortByLaser(layer.exposures);
  if (!layer.exposures.empty()) visit(std::move(layer));
  return ScanFacts{"path-csv"};
}

}  // namespace meltpath
