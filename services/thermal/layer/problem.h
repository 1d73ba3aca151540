// What the layer model is asked about: a layer's features, and the part below.

#pragma once

#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "common/base/region.h"
#include "common/material/material.h"
#include "common/toolpath/feature.h"

namespace meltpath::thermal {

// A horizontal slab with one cross-section.
struct Stratum {
  double thickness_mm = 0;
  Region solid;
};

struct LayerProblem {
  Material material;
  double initial_k = 300;
  // Before absorption.
  double power_w = 200;
  BeamSpeeds speeds;
  // Width of the track that one vector heats.
  double hatch_mm = 0.1;
  // The layer itself, then downward to the base.
  std::vector<Stratum> strata;
  // An insulated plate under the strata. Without one, the base is a half-space
  // of the same alloy.
  std::optional<Stratum> plate;
  std::vector<Feature> features;
  Lattice lattice;
  // 0 lets the model choose.
  double cell_mm = 0;

  // One for each feature, or none.
  std::vector<FeatureBeam> beams;

  absl::Status Validate() const;
  FeatureBeam BeamOf(int feature) const {
    return beams.empty() ? FeatureBeam{0, power_w, speeds} : beams[feature];
  }
};

}  // namespace meltpath::thermal
