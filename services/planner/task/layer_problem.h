#pragma once

#include "meltpath/v1/thermal.pb.h"
#include "services/planner/task/strata.h"

namespace meltpath::planner {

// What the thermal service needs to know about `layer`, whose slice is
// `region`.
v1::LayerProblem DescribeLayer(const Build& build, StrataSource& strata,
                               int layer, const Region& region,
                               const LayerScan& scan, const Beam& beam,
                               double hatch_mm);

void AddFeatureBeams(const std::vector<FeatureBeam>& beams,
                     v1::LayerProblem& problem);

}  // namespace meltpath::planner
