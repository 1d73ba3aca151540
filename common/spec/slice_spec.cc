#include "common/spec/slice_spec.h"

#include "common/spec/checks.h"
#include "common/spec/plan_spec.h"

namespace meltpath {
namespace {

constexpr std::string_view kModelNames[] = {"auto", "wall", "solid"};
constexpr std::string_view kOptimiseNames[] = {"both", "orientation",
                                               "segmentation"};

absl::Status ResolveDirections(v1::SliceSpec& spec) {
  MP_RESOLVE_NUMBER(spec, parts,
                    spec.angles_deg().empty() ? 4 : spec.angles_deg_size(),
                    {1, 8});
  MP_RESOLVE_NUMBER(spec, max_tilt_deg, 180, {0, 180});
  for (const auto* list : {&spec.angles_deg(), &spec.turns_deg()}) {
    const bool angles = list == &spec.angles_deg();
    const char* field = angles ? "angles_deg" : "turns_deg";
    if (!list->empty() && list->size() != spec.parts()) {
      return BadInput("{} has {} values; give one for each of the {} parts",
                      field, list->size(), spec.parts());
    }
    for (const double degrees : *list) {
      MP_RETURN_IF_ERROR(CheckRange(
          field, degrees,
          angles ? Range{90 - spec.max_tilt_deg(), 90 + spec.max_tilt_deg()}
                 : Range{-360, 360}));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::SliceSpec> ResolveSliceSpec(const v1::SliceSpec& given) {
  MP_RETURN_IF_ERROR(RefuseUnknownFields(given));
  v1::SliceSpec spec = given;
  MP_ASSIGN_OR_RETURN(*spec.mutable_units(),
                      ChooseName("units", spec.units(), kUnitNames));
  MP_ASSIGN_OR_RETURN(*spec.mutable_model(),
                      ChooseName("model", spec.model(), kModelNames));
  MP_ASSIGN_OR_RETURN(*spec.mutable_optimise(),
                      ChooseName("optimise", spec.optimise(), kOptimiseNames));
  MP_RETURN_IF_ERROR(ResolveDirections(spec));
  MP_RESOLVE_NUMBER(spec, layer_mm, 3, {0.01, 100});
  MP_CHECK_IF_SET(spec, cell_mm, {0.001, 100});
  if (spec.cell_mm() > spec.layer_mm()) {
    return BadInput(
        "layer_mm is {0}, thinner than a cell of {1} mm; use a cell_mm of at "
        "most {0}, or a layer_mm of at least {1}",
        spec.layer_mm(), spec.cell_mm());
  }
  MP_RESOLVE_NUMBER(spec, iterations, 40, {0, 100'000});
  MP_RESOLVE_NUMBER(spec, trials, 400, {0, 1'000'000});
  MP_RESOLVE_NUMBER(spec, volume_slack, 1, {0, 7});
  MP_RESOLVE_NUMBER(spec, manufacturability, 0.1, {0, 1000});
  MP_RESOLVE_NUMBER(spec, inherent_strain, 0.01332, {1e-6, 0.1});
  MP_RESOLVE_NUMBER(spec, poisson, 0.3, {0, 0.45});
  MP_RESOLVE_NUMBER(spec, bead_mm, 2 * spec.layer_mm(), {0.01, 200});
  MP_RESOLVE_NUMBER(spec, feed_mm_s, 8, {0.01, 1000});
  MP_RESOLVE_NUMBER(spec, torch_radius_mm, 10, {0, 500});
  MP_RESOLVE_NUMBER(spec, standoff_mm, 15, {0, 500});
  MP_RESOLVE_NUMBER(spec, torch_mm, 200, {0, 5000});
  spec.set_seed(spec.seed());
  return spec;
}

}  // namespace meltpath
