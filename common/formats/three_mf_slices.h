// The slices of a 3MF, as the layers of a build or as solids.

#pragma once

#include "common/formats/part.h"
#include "common/formats/three_mf_package.h"

namespace meltpath::three_mf {

// Layers count from the lowest stack's bottom, and each slice is in one of
// them. Stacks share a layer where their slices end within half a layer of each
// other.
absl::StatusOr<ScanFacts> VisitSlices(const Package& package, ScanFacts facts,
                                      const ScanDefaults& defaults,
                                      const LayerVisitor& visit);

// Adds a prism for each closed polygon to its body's mesh. A hole's prism faces
// inward, and caps are fans that may overlap, so the mesh is only fit to be
// sliced and measured.
absl::Status StackSlices(const Package& package, Part& part);

}  // namespace meltpath::three_mf
