// Booleans and offsets of regions.
//
// Results lie on a grid of kGridMm and are canonical: rings are sorted, start
// at their leftmost point, and have no collinear points.

#pragma once

#include <vector>

#include "common/base/region.h"

namespace meltpath {

inline constexpr double kGridMm = 1e-5;

// All that the rings wind around, in either sense. They may cross and overlap.
Region Fill(const std::vector<Ring>& rings);

Region Difference(const Region& region, const Region& removed);
Region Intersection(const Region& a, const Region& b);

// Moves every boundary outward, or inward if `distance_mm` is negative. Corners
// stay sharp down to 60 degrees, and sharper ones are cut square.
Region Offset(const Region& region, double distance_mm);

// The connected pieces, each an outer boundary followed by its holes.
std::vector<Region> Pieces(const Region& region);

// Drops points that are within about `tolerance_mm` of the outline without
// them. Empty if fewer than three points are left.
Ring Simplify(const Ring& ring, double tolerance_mm);

double Perimeter(const Region& region);

}  // namespace meltpath
