// Rids a layer's hatching of short vectors, and leaves no gap in their place.

#pragma once

#include "services/planner/powder_bed/hatch/hatch.h"

namespace meltpath::planner {

// Where a vector may lie. Each holds the one before.
struct VectorRooms {
  // What the pattern fills.
  const Region& hatched;
  // What the outermost contour encloses, or the slice if there is none.
  const Region& contoured;
  const Region& slice;
};

// A vector under `min_vector_mm` is lengthened along its line. Where the part
// is too narrow for that, tracks in another direction melt its area, and are
// added as thin features. It stays as it is only where no such track fits the
// slice.
void ReplaceShortVectors(const VectorRooms& rooms, const HatchOptions& options,
                         LayerScan& scan);

}  // namespace meltpath::planner
