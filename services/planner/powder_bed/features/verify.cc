#include "services/planner/powder_bed/features/verify.h"

#include <algorithm>

#include "common/base/status.h"

namespace meltpath::planner {
namespace {

// The run, the ends, the time, the spot size and the style.
using VectorKey =
    std::tuple<int, double, double, double, double, double, double, int>;
using RunKey = std::tuple<ExposureKind, int, double>;

std::pair<std::vector<RunKey>, std::vector<VectorKey>> SortedKeys(
    const ToolpathLayer& layer) {
  std::vector<RunKey> runs;
  std::vector<VectorKey> keys;
  keys.reserve(layer.exposures.size());
  auto directive = layer.directives.begin();
  for (const Exposure& e : layer.exposures) {
    const RunKey run(e.kind, e.laser, e.power_w);
    const auto passed = directive;
    while (directive != layer.directives.end() &&
           directive->before == keys.size())
      ++directive;
    if (runs.empty() || run != runs.back() || directive != passed)
      runs.push_back(run);
    keys.emplace_back(runs.size(), e.from.x, e.from.y, e.to.x, e.to.y,
                      e.duration_s, e.sigma_mm, e.style);
  }
  std::sort(keys.begin(), keys.end());
  return {std::move(runs), std::move(keys)};
}

}  // namespace

absl::Status VerifyReordered(const ToolpathLayer& given,
                             const ToolpathLayer& reordered) {
  if (given.z_mm == reordered.z_mm && given.styles == reordered.styles &&
      given.directives == reordered.directives &&
      SortedKeys(given) == SortedKeys(reordered))
    return absl::OkStatus();
  return absl::InternalError(
      "the re-ordered layer does not have the vectors of the input");
}

}  // namespace meltpath::planner
