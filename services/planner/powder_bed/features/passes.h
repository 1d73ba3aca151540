// Finds where a file scans an area again.

#pragma once

#include <span>
#include <vector>

#include "services/planner/powder_bed/features/patches.h"

namespace meltpath::planner {

// The exposures at which a further pass starts, among the patches of a block.
// No patch of a pass melts what another has melted, but for the overlap at
// their seams.
std::vector<size_t> FindPasses(const ToolpathLayer& layer,
                               std::span<const Patch> patches, double hatch_mm);

// When the patches end that melt an area which another laser melts too.
std::vector<double> EndsOfSharedPatches(const ToolpathLayer& layer,
                                        std::span<const Patch> patches,
                                        double hatch_mm);

}  // namespace meltpath::planner
