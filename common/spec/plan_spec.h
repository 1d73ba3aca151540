#pragma once

#include <string_view>

#include "common/base/status.h"
#include "meltpath/v1/plan.pb.h"

namespace meltpath {

// What the spec's text fields may hold, the default first.
inline constexpr std::string_view kUnitNames[] = {"mm", "inch"};
inline constexpr std::string_view kPatternNames[] = {"chessboard", "stripes",
                                                     "lines"};
inline constexpr std::string_view kOrderNames[] = {"best", "smartscan", "lhi",
                                                   "sequential", "policy"};
inline constexpr std::string_view kObjectiveNames[] = {"thermal", "stress"};
inline constexpr std::string_view kFormatNames[] = {
    "cli", "cli-binary", "csv", "ovf", "obp", "3dthesis", "additivefoam"};
inline constexpr std::string_view kFeatureNames[] = {"auto", "patches", "lines",
                                                     "records"};
inline constexpr std::string_view kEdgeNames[] = {"none", "return-time",
                                                  "build-up"};

// The spec with every default filled in, names in lower case, and its lists
// sorted and free of repeats. Resolving that again changes nothing. `part`
// passes through unchecked. Fields whose default depends on the part, or is
// "none", stay unset: last_layer, max_added_percent, plate_mm, cell_mm,
// report_layers, build_up and tuning. Those that came after the first release,
// such as `edges`, stay empty for their defaults, so a job from before them is
// the same job.
//
// INVALID_ARGUMENT starts with the field, and gives its value and the rule.
absl::StatusOr<v1::PlanSpec> ResolvePlanSpec(const v1::PlanSpec& given);

}  // namespace meltpath
