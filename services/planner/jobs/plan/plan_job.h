// A plan job has three stages: one task checks the part and splits the build
// into ranges of layers, one task plans each range, and one joins the results.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/formats/first_writer.h"
#include "meltpath/v1/plan_task.pb.h"
#include "services/planner/task/build.h"
#include "services/planner/task/task_context.h"

namespace meltpath::planner {

inline constexpr int kPlanTaskVersion = 1;

absl::StatusOr<v1::TaskOutcome> RunPlanTask(const TaskContext& context);

absl::StatusOr<v1::TaskOutcome> Prepare(const Build& build,
                                        const TaskContext& context);
absl::StatusOr<v1::TaskOutcome> PlanRange(const Build& build,
                                          const v1::LayerRange& range,
                                          const TaskContext& context);
absl::StatusOr<v1::TaskOutcome> Assemble(const v1::PlanAssembly& assembly,
                                         const TaskContext& context);

// Where a range leaves its piece of `file`, or its PlannedRange.
inline constexpr std::string_view kPlannedRangeFile = "range.pb";
std::string RangeKey(const TaskContext& context, const v1::LayerRange& range,
                     std::string_view file);

// The scan files of a plan.

// The spec's formats that hold the whole build in one file. Each range writes a
// piece of each: its layers as the format has them, or packed if it has no
// `append_layer`.
absl::StatusOr<std::vector<FirstFormat>> ScanFormats(const v1::PlanSpec& spec);

ScanHeader HeaderOf(const v1::PlanAssembly& assembly);

// Where every jump is lengthened to a turn, none shows the speed of jumps.
inline void StateJumpSpeed(const v1::PlanSpec& spec, ToolpathLayer& layer) {
  if (spec.turn_s() > 0) layer.jump_mm_s = spec.jump_mm_s();
}

// Open Beam Path has a file for each layer: plan.obp if there is only one, and
// otherwise such as plan-00012.obp.
bool WritesObp(const v1::PlanSpec& spec);
std::string ObpFileName(const Build& build, int layer);

// Adds up what the ranges found.

// Counts `layer` in `tally` if `size` is above zero. Layers come from the
// bottom.
void Tally(int layer, double size, v1::LayerTally& tally);

// Appends `next`, which lies directly above `whole`.
void Join(const v1::PlannedRange& next, v1::PlannedRange& whole);

// All of result.json but its outputs.
v1::PlanResult MakePlanResult(const v1::PlanAssembly& assembly,
                              const v1::PlannedRange& whole);

}  // namespace meltpath::planner
