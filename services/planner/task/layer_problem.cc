#include "services/planner/task/layer_problem.h"

#include "common/wire/layer_wire.h"

namespace meltpath::planner {

v1::LayerProblem DescribeLayer(const Build& build, StrataSource& strata,
                               int layer, const Region& region,
                               const LayerScan& scan, const Beam& beam,
                               double hatch_mm) {
  const v1::PlanSpec& spec = build.spec();
  v1::LayerProblem problem;
  *problem.mutable_material() = spec.material_properties();
  problem.set_initial_k(spec.initial_k());
  problem.set_power_w(beam.power_w);
  problem.set_speed_mm_s(beam.speeds.mark_mm_s);
  problem.set_jump_mm_s(beam.speeds.jump_mm_s);
  problem.set_turn_s(beam.speeds.turn_s);
  problem.set_delay_s(beam.speeds.delay_s);
  problem.set_hatch_mm(hatch_mm);
  problem.set_cell_mm(spec.cell_mm());
  for (const auto& stratum : strata.Below(layer, region)) {
    v1::Stratum& message = *problem.add_strata();
    message.set_thickness_mm(stratum.thickness_mm);
    *message.mutable_solid() = ToProto(*stratum.solid);
  }
  if (spec.has_plate_mm()) {
    const Box3& box = build.part().bounds;
    problem.mutable_plate()->set_thickness_mm(spec.plate_mm());
    *problem.mutable_plate()->mutable_outline() = ToProto(
        Region{Rectangle({box.min.x, box.min.y}, {box.max.x, box.max.y})});
  }
  for (const Feature& feature : scan.features) {
    *problem.add_features() = ToProto(feature);
  }
  const Lattice& lattice = scan.lattice;
  problem.mutable_lattice()->set_angle_deg(lattice.angle_deg);
  problem.mutable_lattice()->set_x_mm(lattice.origin.x);
  problem.mutable_lattice()->set_y_mm(lattice.origin.y);
  problem.mutable_lattice()->set_pitch_mm(lattice.pitch_mm);
  return problem;
}

void AddFeatureBeams(const std::vector<FeatureBeam>& beams,
                     v1::LayerProblem& problem) {
  for (const FeatureBeam& beam : beams) {
    v1::FeatureBeam& message = *problem.add_beams();
    message.set_laser(beam.laser);
    message.set_power_w(beam.power_w);
    message.set_speed_mm_s(beam.speeds.mark_mm_s);
    message.set_jump_mm_s(beam.speeds.jump_mm_s);
    message.set_delay_s(beam.speeds.delay_s);
    message.set_not_before_s(beam.not_before_s);
  }
}

}  // namespace meltpath::planner
