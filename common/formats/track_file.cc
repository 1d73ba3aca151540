#include "common/formats/track_file.h"

#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/geometry/mesh.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/text/rows.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

struct TrackRow {
  double mode, x, y, z, power;
  // A line's speed, or a spot's time.
  double pace;
};
constexpr std::string_view kTrackColumns[] = {
    "mode", "x", "y", "z", "power", "and speed or time"};

// Neither program reads the header, but by custom it gives the units.
absl::StatusOr<std::string> FormatOf(std::string_view header) {
  const std::string text = absl::AsciiStrToLower(std::string(header));
  const auto has = [&](const char* part) {
    return absl::StrContains(text, part);
  };
  const bool thesis = has("(mm)") || has("pmod");
  const bool foam = has("(m)") || has("(w)");
  if (thesis != foam) return thesis ? "3dthesis" : "additivefoam";
  return BadInput(
      "the header {} does not say whether this is 3DThesis (mm and a power "
      "multiplier) or AdditiveFOAM (metres and watts); name one in path_format",
      Quoted(header));
}

absl::Status CheckRow(const TrackRow& row) {
  if (row.mode != 0 && row.mode != 1) {
    return BadInput("the mode is {}; use 0 for a line or 1 for a spot",
                    row.mode);
  }
  if (row.mode == 0 && row.pace <= 0) {
    return BadInput("the speed is {}; a line needs a speed above zero",
                    row.pace);
  }
  if (row.pace < 0) {
    return BadInput("the time is {}; a spot cannot go back in time", row.pace);
  }
  if (row.power < 0) return BadInput("the power is negative");
  return absl::OkStatus();
}

class Tracker {
 public:
  Tracker(bool thesis, const ScanDefaults& defaults, const LayerVisitor& visit)
      : mm_per_unit_(thesis ? 1 : 1000),
        w_per_unit_(thesis ? defaults.power_w : 1),
        sigma_mm_(defaults.sigma_mm),
        visit_(visit) {}

  bool done() const { return done_; }
  bool starts_at_origin() const { return starts_at_origin_; }

  absl::Status Take(const TrackRow& row) {
    MP_RETURN_IF_ERROR(CheckRow(row));
    const Point3 to{Tidied(mm_per_unit_ * row.x), Tidied(mm_per_unit_ * row.y),
                    Tidied(mm_per_unit_ * row.z)};
    const bool line = row.mode == 0;
    const Point3 from = line ? at_ : to;
    const double seconds =
        line ? Length(to - from) / (1000 * row.pace) : row.pace;
    if (row.power > 0 && seconds > 0) {
      starts_at_origin_ |= line && !moved_;
      if (from.z != to.z) {
        return BadInput("a powered line climbs from z = {} to {} mm", from.z,
                        to.z);
      }
      MP_RETURN_IF_ERROR(CheckRange("z", to.z, kCoordinateRangeMm));
      if (to.z != layer_.z_mm) EndLayer();
      if (layer_.number > kMaxLayers)
        return BadInput("there are more layers than the limit of {}",
                        kMaxLayers);
      layer_.z_mm = to.z;
      const Exposure exposure{
          .feature = static_cast<int>(layer_.exposures.size()),
          .kind = line ? ExposureKind::kHatch : ExposureKind::kSpot,
          .from = {from.x, from.y},
          .to = {to.x, to.y},
          .start_s = now_s_,
          .duration_s = seconds,
          .power_w = row.power * w_per_unit_,
          .sigma_mm = sigma_mm_};
      MP_RETURN_IF_ERROR(AppendChecked(exposure, layer_));
    }
    at_ = to;
    moved_ = true;
    now_s_ += seconds;
    return absl::OkStatus();
  }

  void EndLayer() {
    if (layer_.exposures.empty() || done_) return;
    const Exposure& last = layer_.exposures.back();
    now_s_ = std::max(now_s_ - last.end_s(), 0.0);
    const int next = layer_.number + 1;
    done_ = !visit_(std::exchange(layer_, {next}));
  }

 private:
  double mm_per_unit_;
  double w_per_unit_;
  double sigma_mm_;
  const LayerVisitor& visit_;
  ToolpathLayer layer_{1};
  Point3 at_;
  double now_s_ = 0;
  bool moved_ = false;
  bool starts_at_origin_ = false;
  bool done_ = false;
};

}  // namespace

absl::StatusOr<ScanFacts> ReadTrackFile(const ByteSource& source,
                                        const ScanDefaults& defaults,
                                        const LayerVisitor& visit) {
  RowParser parser(kTrackColumns);
  std::string header;
  int titles = 0;
  ScanFacts facts{.format = defaults.track_format, .used_sigma = true};
  std::optional<Tracker> tracker;
  double most_power = 0;
  MP_RETURN_IF_ERROR(ForEachLine(
      source, [&](std::string_view line, bool& done) -> absl::Status {
        if (!tracker && absl::StrContains(StartOf(line), "mode")) header = line;
        if (RowParser::IsBlank(line)) return absl::OkStatus();
        if (!tracker && parser.IsTitle(line) && ++titles <= kMaxTitleLines)
          return absl::OkStatus();
        if (!tracker) {
          if (titles == 0 && header.empty())
            return BadInput(
                "a header is missing; both programs skip the first line");
          if (facts.format == "auto") {
            MP_ASSIGN_OR_RETURN(facts.format, FormatOf(Trim(header)));
          }
          tracker.emplace(facts.format == "3dthesis", defaults, visit);
        }
        MP_ASSIGN_OR_RETURN(const auto n, parser.Parse(line));
        const TrackRow row{n[0], n[1], n[2], n[3], n[4], n[5]};
        most_power = std::max(most_power, row.power);
        MP_RETURN_IF_ERROR(tracker->Take(row));
        done = tracker->done();
        return absl::OkStatus();
      }));
  if (!tracker) return BadInput("the path has no rows");
  tracker->EndLayer();

  const bool thesis = facts.format == "3dthesis";
  facts.used_power = thesis;
  if (tracker->starts_at_origin()) {
    facts.warnings.emplace_back(
        "The first row is a powered line, so it starts at the origin.");
  }
  if (thesis && most_power > 10 && defaults.power_w > 10) {
    facts.warnings.push_back(
        fmt::format("Pmod goes up to {}, and multiplies power_w, which is {}. "
                    "If the column is in watts, set power_w to 1.",
                    most_power, defaults.power_w));
  }
  return facts;
}

}  // namespace meltpath
