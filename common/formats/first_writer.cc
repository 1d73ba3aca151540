#include "common/formats/first_writer.h"

#include <algorithm>

#include "common/base/lists.h"
#include "common/formats/cli_writer.h"
#include "common/formats/obp_writer.h"
#include "common/formats/ovf.h"
#include "common/formats/path_csv.h"
#include "common/formats/records.h"
#include "common/formats/settings.h"
#include "common/formats/track_writer.h"
#include "common/text/lines.h"
#include "common/toolpath/timeline.h"

namespace meltpath {
namespace {

template <void (*kAppend)(const ToolpathLayer&, std::string&)>
void Plain(const ScanHeader& /*header*/, const ToolpathLayer& layer,
           std::string& out) {
  kAppend(layer, out);
}

constexpr unsigned kTrackHolds =
    kHoldsBeam | kHoldsPauses | kHoldsDwell | kHoldsHeight;
constexpr FirstFormat kFirstFormats[] = {
    {"cli", "plan.cli", kHoldsBeam | kHoldsParts | kHoldsHeight,
     [](const ScanHeader& header, std::string& out) {
       AppendCliHeader(CliFormOf(header, CliEncoding::kText, true), header,
                       out);
     },
     [](const ScanHeader& header, const ToolpathLayer& layer,
        std::string& out) {
       AppendCliLayer(CliFormOf(header, CliEncoding::kText, true), header,
                      layer, out);
     },
     kCliFooter},
    {"cli-binary", "plan-binary.cli", kHoldsParts | kHoldsHeight,
     [](const ScanHeader& header, std::string& out) {
       AppendCliHeader(CliFormOf(header, CliEncoding::kLong, false), header,
                       out);
     },
     [](const ScanHeader& header, const ToolpathLayer& layer,
        std::string& out) {
       AppendCliLayer(CliFormOf(header, CliEncoding::kLong, false), header,
                      layer, out);
     }},
    {"csv", "path.csv", kTrackHolds | kHoldsSpotSize | kHoldsKinds,
     [](const ScanHeader&, std::string& out) { AppendPathCsvHeader(out); },
     [](const ScanHeader&, const ToolpathLayer& layer, std::string& out) {
       AppendPathCsvLayer(layer, out);
     }},
    {"ovf", "plan.ovf", kTrackHolds | kHoldsParts | kHoldsKinds, nullptr,
     nullptr},
    {"obp", "plan.obp",
     kHoldsBeam | kHoldsSpotSize | kHoldsPauses | kHoldsDwell,
     [](const ScanHeader&, std::string&) {}, Plain<AppendObpLayer>},
    {"3dthesis", "plan-3dthesis.txt", kTrackHolds,
     [](const ScanHeader&, std::string& out) { out += kThesisHeader; },
     [](const ScanHeader& header, const ToolpathLayer& layer,
        std::string& out) {
       AppendTrackLayer(layer, 1, header.beam.power_w, out);
     }},
    {"additivefoam", "plan-additivefoam.txt", kTrackHolds,
     [](const ScanHeader&, std::string& out) { out += kFoamHeader; },
     [](const ScanHeader&, const ToolpathLayer& layer, std::string& out) {
       AppendTrackLayer(layer, 1000, 1, out);
     }},
};

// Returns where the table is.
absl::StatusOr<int64_t> WriteFirstOvf(int64_t table_at,
                                      const ScanHeader& header,
                                      const PushedLayers& layers,
                                      const WriteBytes& write) {
  OvfWriter writer(header);
  std::string bytes;
  writer.Begin(table_at, bytes);
  MP_RETURN_IF_ERROR(layers([&](const ToolpathLayer& layer) {
    writer.Add(layer, bytes);
    return write(std::exchange(bytes, {}));
  }));
  table_at = writer.Finish(bytes);
  MP_RETURN_IF_ERROR(write(bytes));
  return table_at;
}

// Without pauses or spot sizes, a machine melts otherwise than was planned.
std::string FirstRemedy(unsigned lost) {
  if (lost != kHoldsPauses && lost != kHoldsSpotSize) return "";
  std::vector<std::string_view> names;
  for (const FirstFormat& format : kFirstFormats) {
    if ((format.holds & lost) != 0) names.push_back(format.name);
  }
  return fmt::format(
      " The melt depends on them, and these formats keep them: {}.",
      Listed(names));
}

bool HoldsSetting(const FirstFormat& format, const std::string& name) {
  if (name == kMemberSetting) return true;
  if (format.name == "cli")
    return name == kFocusSetting || name.starts_with(kParamSetting);
  return format.name == "ovf" &&
         (name == kFocusSetting || name.starts_with("OVF"));
}

}  // namespace

const FirstFormat* FindFirstFormat(std::string_view name) {
  const auto* found = std::find_if(
      std::begin(kFirstFormats), std::end(kFirstFormats),
      [&](const FirstFormat& format) { return format.name == name; });
  return found == std::end(kFirstFormats) ? nullptr : found;
}

absl::Status WriteFirstFormat(const FirstFormat& format,
                              const ScanHeader& header,
                              const PushedLayers& layers,
                              const WriteBytes& write) {
  if (format.append_layer == nullptr) {
    MP_ASSIGN_OR_RETURN(const int64_t table_at,
                        WriteFirstOvf(0, header, layers, [](std::string_view) {
                          return absl::OkStatus();
                        }));
    return WriteFirstOvf(table_at, header, layers, write).status();
  }
  std::string bytes;
  format.append_header(header, bytes);
  MP_RETURN_IF_ERROR(layers([&](const ToolpathLayer& layer) {
    format.append_layer(header, layer, bytes);
    return write(std::exchange(bytes, {}));
  }));
  return write(bytes.append(format.footer));
}

std::string FirstFileOf(const FirstFormat& format, ScanHeader header,
                        const ToolpathLayer& layer) {
  header.bounds = {};
  header.layers = 0;
  header.Add(layer);
  std::string file;
  const auto write = [&](std::string_view bytes) {
    file += bytes;
    return absl::OkStatus();
  };
  // Neither the source nor the sink can fail.
  WriteFirstFormat(
      format, header, [&](const auto& take) { return take(layer); }, write)
      .IgnoreError();
  return file;
}

void NoteLosses(const FirstFormat& format, const ToolpathLayer& layer,
                std::string_view source, std::set<std::string>& losses) {
  const auto lose = [&](bool has, unsigned what, std::string_view name) {
    if (!has || (format.holds & what) != 0) return;
    losses.insert(fmt::format("The format {} cannot hold {}.{}", format.name,
                              name, FirstRemedy(what)));
  };
  const auto any = [&](const auto& test) {
    return std::any_of(layer.exposures.begin(), layer.exposures.end(), test);
  };
  if (layer.exposures.empty()) return;
  lose(source == "path-csv" || source == "obp" || any([&](const Exposure& e) {
         return e.sigma_mm != layer.exposures[0].sigma_mm;
       }),
       kHoldsSpotSize, "spot sizes");
  lose(layer.z_mm != 0, kHoldsHeight, "the layers' heights");
  lose(
      any([](const Exposure& e) { return e.from == e.to && e.duration_s > 0; }),
      kHoldsDwell, "the time of a spot");
  // Where parts are kept, a label marks supports.
  const bool marked = (format.holds & kHoldsParts) != 0 && source != "ovf" &&
                      source != "path-csv";
  lose(!marked && any([](const Exposure& e) {
    return e.kind == ExposureKind::kSupport;
  }),
       kHoldsKinds, "which lines are supports");
  lose((format.holds & kHoldsParts) == 0 && any([](const Exposure& e) {
         return e.kind == ExposureKind::kContour;
       }),
       kHoldsKinds, "which lines are contours");
  if ((format.holds & kHoldsPauses) == 0) {
    const std::vector<double> pauses_s = PausesOf(layer);
    lose(*std::max_element(pauses_s.begin(), pauses_s.end()) > 0, kHoldsPauses,
         "pauses");
  }
  for (const Style& style :
       layer.styles.empty() ? std::vector<Style>(1) : layer.styles) {
    lose(style.has_power || style.has_speed, kHoldsBeam, "powers and speeds");
    lose(style.part != layer.StyleOf(layer.exposures[0]).part, kHoldsParts,
         "which part a line belongs to");
    if ((!style.has_power || !style.has_speed) &&
        (format.holds & (kHoldsBeam | kHoldsParts)) == kHoldsBeam) {
      losses.insert(
          fmt::format("The format {} needs a power and a speed. Where the "
                      "input has none, power_w and speed_mm_s stand in.",
                      format.name));
    }
    for (const auto& [name, value] : style.settings)
      lose(!HoldsSetting(format, name), 0, "the setting " + Quoted(name));
  }
}

}  // namespace meltpath
