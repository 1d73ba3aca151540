// A plan job has three stages: one task checks the part and splits the build
// into ranges of layers, one task plans each range, and one joins the results.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/formats/scan_header.h"
#include "meltpath/v1/plan_task.pb.h"
#include "services/planner/task/build.h"
#include "services/planner/task/task_context.h"

namespace meltpath::planner {

// Version 2 reads back what it re-orders, and has a simulator's z count from
// the top.
inline constexpr int kPlanTaskVersion = 2;

absl::StatusOr<v1::TaskOutcome> RunPlanTask(const TaskContext& context);

absl::StatusOr<v1::TaskOutcome> Prepare(const Build& build,
                                        const TaskContext& context);
absl::StatusOr<v1::TaskOutcome> PlanRange(const Build& build,
                                          const v1::LayerRange& range,
                                          int version,
                                          const TaskContext& context);
absl::StatusOr<v1::TaskOutcome> Assemble(const v1::PlanAssembly& assembly,
                                         int version,
                                         const TaskContext& context);

// Where a range leaves its piece of `file`, or its PlannedRange.
inline constexpr std::string_view kPlannedRangeFile = "range.pb";
std::string RangeKey(const TaskContext& context, const v1::LayerRange& range,
                     std::string_view file);

// Adds up what the ranges found.

// Counts `layer` in `tally` if `size` is above zero. Layers come from the
// bottom.
void Tally(int layer, double size, v1::LayerTally& tally);

// Appends `next`, which lies directly above `whole`.
void Join(const v1::PlannedRange& next, v1::PlannedRange& whole);

// All of result.json but its outputs. `reads_back` says that those will be read
// back before it is written.
v1::PlanResult MakePlanResult(const v1::PlanAssembly& assembly,
                              const ScanHeader& header,
                              const v1::PlannedRange& whole, bool reads_back);

}  // namespace meltpath::planner
