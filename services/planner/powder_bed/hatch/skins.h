// Shares a layer's vectors out between its core and its skins.
//
// The layer is hatched as a whole, and its vectors are then cut where they
// enter a skin. So skins melt exactly what the plain hatching would.

#pragma once

#include "services/planner/powder_bed/hatch/hatch.h"

namespace meltpath::planner {

// Splits each feature of `scan` into one for each kind that it has, and marks
// where the contours overhang. `hatched` is what the pattern fills of `slice`.
// What is in both skins is downskin.
void DivideBySkins(const Skins& skins, const Region& slice,
                   const Region& hatched, const HatchOptions& options,
                   LayerScan& scan);

// A narrow skin has a scrap in each island or stripe that it crosses. This
// joins neighbouring scraps into features of up to an island's hatching, which
// are worth a jump and a place in the order.
void JoinSkinScraps(const HatchOptions& options, LayerScan& scan);

}  // namespace meltpath::planner
