// Turns one block of an OVF plane into exposures and directives.

#pragma once

#include "common/formats/ovf_marking.h"

namespace meltpath {

struct OvfBlockPlace {
  int number;
  // Whether the plane lists contours, and whether one of them names this block.
  bool plane_has_contours;
  bool in_contour;
};

// Plain hatches and open lines become exposures, which may move. Any other
// block is kept whole, with exposures that stand for it as far as Meltpath can
// work them out.
absl::Status AddOvfBlock(ovf::Block block, OvfBlockPlace place,
                         const OvfMarking& marking, LayerBuilder& builder,
                         ScanFacts& facts);

}  // namespace meltpath
