#include "services/planner/powder_bed/features/verify.h"

#include <algorithm>

#include "common/base/status.h"

namespace meltpath::planner {
namespace {

using VectorKey = std::tuple<int, double, double, double, double, double,
                             double, double, int, ExposureKind>;

std::vector<VectorKey> SortedKeys(const ToolpathLayer& layer) {
  std::vector<VectorKey> keys;
  keys.reserve(layer.exposures.size());
  int run = 0;
  for (const Exposure& e : layer.exposures) {
    run +=
        !keys.empty() && e.kind != std::get<ExposureKind>(keys.back()) ? 1 : 0;
    keys.emplace_back(run, e.from.x, e.from.y, e.to.x, e.to.y, e.duration_s,
                      e.power_w, e.sigma_mm, e.style, e.kind);
  }
  std::sort(keys.begin(), keys.end());
  return keys;
}

// For what a file leaves out, which is not compared.
const ScanDefaults kAnyBeam{100, 1000, 0.1, 1000};

// Text has at least six decimals, and binary CLI single precision.
bool SamePlace(Point a, Point b) {
  return Distance(a, b) <= 1e-6 + 2e-7 * (std::abs(a.x) + std::abs(a.y));
}

}  // namespace

absl::Status VerifyReordered(const ToolpathLayer& given,
                             const ToolpathLayer& reordered) {
  if (given.z_mm == reordered.z_mm && given.styles == reordered.styles &&
      SortedKeys(given) == SortedKeys(reordered))
    return absl::OkStatus();
  return absl::InternalError(
      "the re-ordered layer does not have the vectors of the input");
}

absl::Status VerifyFirstFormat(const FirstFormat& format,
                               std::string_view bytes,
                               const ToolpathLayer& layer) {
  if (!format.name.starts_with("cli") && format.name != "csv")
    return absl::OkStatus();
  std::string file;
  format.append_header({}, file);
  file.append(bytes).append(format.footer);
  std::vector<Exposure> read;
  std::vector<Style> styles;
  const auto facts = ReadScanFile(std::string(format.file), SourceOf(file),
                                  kAnyBeam, [&](ToolpathLayer own) {
                                    read = std::move(own.exposures);
                                    styles = std::move(own.styles);
                                    return true;
                                  });
  const auto same = [&](const Exposure& a, const Exposure& b) {
    const Style& style = layer.StyleOf(a);
    const bool beam = (format.holds & kHoldsBeam) != 0 && a.from != a.to;
    return SamePlace(a.from, b.from) && SamePlace(a.to, b.to) &&
           (styles.empty() || styles[b.style].part == style.part) &&
           (!beam || !style.has_power ||
            std::abs(a.power_w - b.power_w) <= 1e-6) &&
           (!beam || !style.has_speed ||
            std::abs(a.duration_s - b.duration_s) <=
                1e-4 * a.duration_s + 1e-7);
  };
  if (facts.ok() && std::equal(layer.exposures.begin(), layer.exposures.end(),
                               read.begin(), read.end(), same))
    return absl::OkStatus();
  return Error(absl::StatusCode::kInternal,
               "{} does not read back as it was planned{}", format.file,
               facts.ok() ? "" : ": " + std::string(facts.status().message()));
}

}  // namespace meltpath::planner
