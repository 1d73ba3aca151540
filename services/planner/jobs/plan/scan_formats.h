// The scan files of a plan.

#pragma once

#include <vector>

#include "common/formats/scan_writer.h"
#include "meltpath/v1/plan_task.pb.h"
#include "services/planner/task/build.h"
#include "services/planner/task/task_context.h"

namespace meltpath::planner {

// The spec's formats that hold the whole build in one file. Each range writes a
// piece of each: its layers as the format has them, or packed if it is not made
// in pieces.
absl::StatusOr<std::vector<ScanFormat>> ScanFormats(const v1::PlanSpec& spec);

// The piece that has a range's packed layers, against which the files are read
// back. A range writes kLayersPiece only if no format needs them.
inline constexpr std::string_view kLayersPiece = "layers";
std::string_view PackedPiece(const std::vector<ScanFormat>& formats);

// All of the assembly but its ranges and its warnings.
v1::PlanAssembly DescribeBuild(const Build& build);

// `file` is the plan's input, if that is sliced already.
absl::StatusOr<ScanHeader> HeaderOf(const v1::PlanAssembly& assembly,
                                    const v1::SlicedInput* file,
                                    const TaskContext& context);
// The same for a task that has the build at hand.
absl::StatusOr<ScanHeader> HeaderOf(const Build& build,
                                    const TaskContext& context);

bool Writes(const v1::PlanSpec& spec, std::string_view format);
// Whether it writes a path for 3DThesis or AdditiveFOAM.
bool WritesTracks(const v1::PlanSpec& spec);

// Open Beam Path has a file for each layer: plan.obp if there is only one, and
// otherwise such as plan-00012.obp.
std::string ObpFileName(const Build& build, int layer);

}  // namespace meltpath::planner
