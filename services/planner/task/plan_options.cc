#include "services/planner/task/plan_options.h"

#include "common/spec/material_spec.h"
#include "common/spec/resolve.h"

namespace meltpath::planner {
namespace {

// `beam` with what the spec gives in its place.
Beam BeamWith(Beam beam, std::optional<double> power_w,
              std::optional<double> speed_mm_s) {
  beam.power_w = power_w.value_or(beam.power_w);
  beam.speeds.mark_mm_s = speed_mm_s.value_or(beam.speeds.mark_mm_s);
  return beam;
}

void SetBeams(const v1::PlanSpec& spec, PlateOptions& plate) {
  plate.beam = {{spec.speed_mm_s(), spec.jump_mm_s(), spec.turn_s()},
                spec.power_w(),
                spec.sigma_mm()};
  plate.support_beam = BeamWith(plate.beam, MP_OPTIONAL(spec, support_power_w),
                                MP_OPTIONAL(spec, support_speed_mm_s));
  plate.downskin_beam =
      BeamWith(plate.beam, MP_OPTIONAL(spec, downskin_power_w),
               MP_OPTIONAL(spec, downskin_speed_mm_s));
  plate.upskin_beam = BeamWith(plate.beam, MP_OPTIONAL(spec, upskin_power_w),
                               MP_OPTIONAL(spec, upskin_speed_mm_s));
  if (spec.has_contour_power_w() || spec.has_contour_speed_mm_s()) {
    plate.contour_beam =
        BeamWith(plate.beam, MP_OPTIONAL(spec, contour_power_w),
                 MP_OPTIONAL(spec, contour_speed_mm_s));
  }
  plate.downskin_contour_beam =
      BeamWith(plate.contour_beam.value_or(plate.downskin_beam),
               MP_OPTIONAL(spec, downskin_contour_power_w),
               MP_OPTIONAL(spec, downskin_contour_speed_mm_s));
}

}  // namespace

PlanOptions::PlanOptions(const v1::PlanSpec& spec)
    : material(MaterialFromProto(spec.material_properties()).value()),
      deformation(
          Pick<bool>(spec.objective(), {{"thermal", false}, {"stress", true}})),
      edges(Pick<EdgeMethod>(spec.edges(),
                             {{"none", EdgeMethod::kNone},
                              {"return-time", EdgeMethod::kReturnTime},
                              {"build-up", EdgeMethod::kBuildUp}})) {
  plate.hatching = {.pattern = Pick<Pattern>(
                        spec.pattern(), {{"chessboard", Pattern::kChessboard},
                                         {"stripes", Pattern::kStripes},
                                         {"lines", Pattern::kLines}}),
                    .hatch_mm = spec.hatch_mm(),
                    .island_mm = spec.island_mm(),
                    .contours = spec.contours(),
                    .contour_offset_mm = spec.contour_offset_mm(),
                    .overlap_mm = spec.overlap_mm(),
                    .min_vector_mm = spec.min_vector_mm()};
  SetBeams(spec, plate);
  plate.gas_flow_deg = MP_OPTIONAL(spec, gas_flow_deg);
  plate.contours_first = spec.contours_first();
  moving_start =
      Pick<bool>(spec.contour_start(),
                 {{"auto", plate.contours_first || plate.contour_beam},
                  {"fixed", false},
                  {"moving", true}});
  skins = {spec.downskin_layers(), spec.upskin_layers()};
  if (spec.has_skin_angle_deg()) skins.angle_deg = spec.skin_angle_deg();

  finding = {
      Pick<FeatureUnit>(spec.features(), {{"auto", FeatureUnit::kAuto},
                                          {"patches", FeatureUnit::kPatches},
                                          {"lines", FeatureUnit::kLines},
                                          {"records", FeatureUnit::kRecords}}),
      spec.island_mm(), spec.hatch_mm(), spec.jump_mm_s()};

  const OrderMethod searched =
      deformation ? OrderMethod::kDeformation : OrderMethod::kBest;
  ordering = {
      .method = Pick<OrderMethod>(
          spec.order(),
          {{"best", searched},
           {"smartscan", deformation ? searched : OrderMethod::kSmartScan},
           {"lhi", OrderMethod::kLhi},
           {"sequential", OrderMethod::kSequential},
           {"policy", OrderMethod::kPolicy}}),
      .search_moves = spec.search_moves(),
      .diffusivity_mm2_s = material.diffusivity_mm2_s()};

  limits = {
      .max_added_percent = MP_OPTIONAL(spec, max_added_percent),
      .gas_flow_deg = plate.gas_flow_deg,
      .gas_window_mm = spec.gas_window_mm(),
      .min_neighbour_s = spec.min_neighbour_s(),
      .max_neighbour_s = MP_OPTIONAL(spec, max_neighbour_s).value_or(INFINITY)};
  plate.skins_with_core = limits.gas_flow_deg || limits.timed();
}

}  // namespace meltpath::planner
