// Melts the area of short vectors with longer tracks in other directions, as
// along a wall that the hatching crosses.

#pragma once

#include "services/planner/powder_bed/hatch/hatch.h"
#include "services/planner/powder_bed/hatch/region_cutter.h"

namespace meltpath::planner {

// The last step of ReplaceShortVectors, with cutters of its rooms.
void CoverByCrossTracks(const RegionCutter& hatched,
                        const RegionCutter& contoured,
                        const RegionCutter& slice, const HatchOptions& options,
                        LayerScan& scan);

}  // namespace meltpath::planner
