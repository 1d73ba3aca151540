// What re-ordering must leave alone in a layer from a file.

#pragma once

#include <vector>

#include "services/planner/powder_bed/features/arrangement.h"

namespace meltpath::planner {

// By exposure.
struct Pins {
  // It stays in its place.
  std::vector<bool> fixed;
  // It stays right after the exposure before it.
  std::vector<bool> glued;
  // It is a hatch that is fixed only because a directive might govern it.
  std::vector<bool> governed;
};

// Fixes all that is no hatch with power, all that a directive covers or
// reaches, and lines that are joined up like a contour, whichever record holds
// them. Joined lines that fill an area are glued.
Pins FindPins(const ToolpathLayer& layer);

// Whether a block can go on with `next`: it has the same laser, beam and
// settings.
bool SharesBeam(const ToolpathLayer& layer, const Exposure& first,
                const Exposure& next);

// Sets the arrangement's pauses and stops, from its layer.
void FindStops(Arrangement& arrangement);

// A laser that pauses may be waiting for another, and re-ordering changes how
// long each takes. So this fixes the features that start before such a
// pause ends, or before one of `moments_s`, unless their laser is done by then
// in any order. Returns how many.
int PinSynchronised(Arrangement& arrangement, std::vector<double> moments_s);

}  // namespace meltpath::planner
