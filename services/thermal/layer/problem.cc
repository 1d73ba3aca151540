#include "services/thermal/layer/problem.h"

#include <cmath>
#include <string_view>

#include "common/base/limits.h"
#include "common/base/range.h"
#include "common/toolpath/checks.h"

namespace meltpath::thermal {
namespace {

constexpr size_t kMaxStrata = 1024;

bool InReach(Point p) {
  // A plate or an offset may reach a little past the part.
  return std::abs(p.x) <= 2 * kMaxCoordinateMm &&
         std::abs(p.y) <= 2 * kMaxCoordinateMm;
}

absl::Status ValidateStratum(const Stratum& stratum) {
  MP_RETURN_IF_ERROR(
      CheckRange("thickness_mm", stratum.thickness_mm, {1e-6, 1e5}));
  for (const Ring& ring : stratum.solid) {
    if (!std::all_of(ring.begin(), ring.end(), InReach)) {
      return BadInput("a point is not finite or too far from the origin");
    }
  }
  return absl::OkStatus();
}

absl::Status ValidateBeam(const FeatureBeam& beam) {
  const BeamSpeeds& speeds = beam.speeds;
  MP_RETURN_IF_ERROR(CheckRange("power_w", beam.power_w, {0, 1e7}));
  MP_RETURN_IF_ERROR(CheckRange("speed_mm_s", speeds.mark_mm_s, {1e-3, 1e9}));
  if (speeds.jump_mm_s != 0) {
    MP_RETURN_IF_ERROR(CheckRange("jump_mm_s", speeds.jump_mm_s, {1e-3, 1e9}));
  }
  MP_RETURN_IF_ERROR(CheckRange("turn_s", speeds.turn_s, {0, 1e3}));
  MP_RETURN_IF_ERROR(CheckRange("delay_s", speeds.delay_s, {0, 1e3}));
  MP_RETURN_IF_ERROR(CheckRange("laser", beam.laser, kLaserRange));
  return CheckRange("not_before_s", beam.not_before_s, {0, kMaxLayerSeconds});
}

absl::Status ValidateFeatures(const std::vector<Feature>& features) {
  MP_RETURN_IF_ERROR(CheckRange("the number of features", features.size(),
                                {1, kMaxFeaturesPerLayer}));
  for (size_t f = 0; f < features.size(); ++f) {
    if (features[f].vectors.empty()) {
      return BadInput("feature {} has no vectors", f);
    }
    for (const Vector& vector : features[f].vectors) {
      if (!InReach(vector.from) || !InReach(vector.to)) {
        return BadInput(
            "feature {}: a point is not finite or too far from the origin", f);
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status LayerProblem::Validate() const {
  MP_RETURN_IF_ERROR(CheckRange("the diffusivity in mm2/s",
                                material.diffusivity_mm2_s(), {1e-6, 1e6}));
  MP_RETURN_IF_ERROR(CheckRange("initial_k", initial_k, {0, 1e5}));
  MP_RETURN_IF_ERROR(ValidateBeam({0, power_w, speeds}));
  if (!beams.empty() && beams.size() != features.size())
    return BadInput("beams needs one for each feature, or none");
  for (size_t f = 0; f < beams.size(); ++f) {
    if (const absl::Status status = ValidateBeam(beams[f]); !status.ok())
      return At(fmt::format("beams[{}]", f), status);
  }
  MP_RETURN_IF_ERROR(CheckRange("hatch_mm", hatch_mm, {1e-4, 1e3}));
  if (cell_mm != 0)
    MP_RETURN_IF_ERROR(CheckRange("cell_mm", cell_mm, {1e-4, 1e3}));
  MP_RETURN_IF_ERROR(
      CheckRange("lattice.angle_deg", lattice.angle_deg, {-1e9, 1e9}));
  if (lattice.pitch_mm != 0) {
    MP_RETURN_IF_ERROR(
        CheckRange("lattice.pitch_mm", lattice.pitch_mm, {1e-4, 1e5}));
  }
  if (!InReach(lattice.origin)) {
    return BadInput("the lattice point is not finite or too far out");
  }
  MP_RETURN_IF_ERROR(
      CheckRange("the number of strata", strata.size(), {1, kMaxStrata}));
  for (size_t s = 0; s < strata.size(); ++s) {
    MP_RETURN_IF_ERROR(
        At(fmt::format("stratum {}", s), ValidateStratum(strata[s])));
  }
  if (plate) MP_RETURN_IF_ERROR(At("plate", ValidateStratum(*plate)));
  if (!(Area(strata[0].solid) > 0)) {
    return BadInput(
        "stratum 0, the layer itself, has no area; outer boundaries run "
        "anticlockwise");
  }
  return ValidateFeatures(features);
}

}  // namespace meltpath::thermal
