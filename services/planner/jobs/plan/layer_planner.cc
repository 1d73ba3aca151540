#include "services/planner/jobs/plan/layer_planner.h"

#include <tbb/parallel_for.h>

#include "common/base/status.h"
#include "common/wire/layer_wire.h"
#include "services/planner/jobs/plan/remote_policy.h"
#include "services/planner/powder_bed/features/verify.h"
#include "services/planner/powder_bed/order/deformation.h"
#include "services/planner/task/layer_problem.h"
#include "services/planner/task/melt_maps.h"
#include "services/planner/task/remote_tuner.h"

namespace meltpath::planner {
namespace {

Motion MotionOf(const v1::PlanSpec& spec) {
  // Skywriting swings out at corners that turn by more than 45 degrees.
  return {.jump_delay_s = spec.jump_delay_s(),
          .mark_delay_s = spec.mark_delay_s(),
          .polygon_delay_s = spec.polygon_delay_s(),
          .run_in_s = spec.skywriting_s() / 2,
          .run_out_s = spec.skywriting_s() / 2,
          .corner_cosine = spec.skywriting_s() > 0 ? 0.707 : 0,
          .turn_s = spec.turn_s()};
}

void Score(const OrderTrace& trace, v1::OrderScore& score) {
  score.set_nonuniformity_k(trace.MeanNonuniformity());
  score.set_mean_k(trace.mean_k);
  score.set_peak_k(trace.peak_k);
}

}  // namespace

LayerPlanner::LayerPlanner(const Build& build, const TaskContext& context)
    : build_(build),
      context_(context),
      layers_(build, context),
      strata_(build),
      heat_(context.thermal, context.stop),
      edges_(build, context) {}

absl::StatusOr<UnorderedLayer> LayerPlanner::Read(int layer) {
  const v1::PlanSpec& spec = build_.spec();
  MP_ASSIGN_OR_RETURN(UnorderedLayer read, layers_.Get(layer));
  if (spec.keep_parts_apart()) KeepPartsApart(read.arrangement);
  if (const Motion motion = MotionOf(spec);
      motion.delays() && !build_.reorders())
    SetMotion(motion, read.arrangement);
  if (read.arrangement.synchronised &&
      (spec.turn_s() > 0 || spec.has_min_neighbour_s()))
    return BadInput(
        "its lasers keep time with each other, which the waits of turn_s or "
        "min_neighbour_s would upset");
  const std::vector<Directive>& kept = read.arrangement.layer.directives;
  if (spec.turn_s() > 0 && !kept.empty() &&
      kept[0].kind == Directive::Kind::kLayer &&
      kept[0].reach == Directive::Reach::kRest)
    return BadInput(
        "its plane is repeated or has unknown fields, and so cannot take the "
        "pauses of turn_s");
  return read;
}

absl::StatusOr<OrderChoice> LayerPlanner::Choose(const LayerScan& scan,
                                                 const OrderRules& rules,
                                                 PlannedLayer& planned) {
  const v1::PlanSpec& spec = build_.spec();
  const Arrangement& given = planned.arrangement;
  const int layer = given.layer.number;
  v1::LayerProblem problem;
  std::optional<Deformation> deformation;
  context_.pool.RunBrief([&] {
    const Beam beam = given.MeanBeam();
    problem = DescribeLayer(build_, strata_, layer, planned.slice.region, scan,
                            beam, given.hatch_mm);
    AddFeatureBeams(given.FeatureBeams(), problem);
    if (!build_.options().deformation) return;
    deformation.emplace(
        scan, rules.clock(), build_.options().material, beam.power_w,
        spec.has_plate_mm()
            ? spec.plate_mm() + std::max(0.0, build_.TopMm(layer))
            : INFINITY);
  });
  OrderOptions options = build_.Ordering(layer);
  options.stop = context_.stop;
  if (deformation) options.deformation = &*deformation;
  if (options.method == OrderMethod::kPolicy) {
    // The trainer's model of this layer could wait for ever for the memory that
    // this stream's model of the last one holds.
    heat_.Release();
    options.propose = [this, problem](std::span<const double> reaches_mm) {
      return AskPolicy(context_, build_.spec(), problem, reaches_mm);
    };
  }
  heat_.SetLayer(std::move(problem));
  MP_ASSIGN_OR_RETURN(
      OrderChoice choice,
      ChooseOrder(rules, options, heat_, [&](int count, const auto& work) {
        context_.pool.RunBrief([&] { tbb::parallel_for(0, count, work); });
      }));
  if (deformation) {
    planned.result.mutable_planned()->set_deformation_um(
        deformation->MeanUm(choice.planned.order));
    planned.result.mutable_sequential()->set_deformation_um(
        deformation->MeanUm(choice.sequential.order));
  }
  return choice;
}

absl::Status LayerPlanner::Record(const LayerScan& scan,
                                  const OrderChoice& choice, bool with_evidence,
                                  PlannedLayer& planned) {
  planned.order = choice.planned.order;
  Score(choice.sequential, *planned.result.mutable_sequential());
  Score(choice.planned, *planned.result.mutable_planned());
  planned.result.set_cell_mm(heat_.cell_mm());
  if (!with_evidence) return absl::OkStatus();

  v1::LayerEvidence& evidence = planned.evidence.emplace();
  evidence.set_layer(planned.result.layer());
  *evidence.mutable_outline() = ToProto(planned.slice.region);
  for (const Feature& feature : scan.features)
    *evidence.add_features() = ToProto(feature);
  MP_ASSIGN_OR_RETURN(*evidence.mutable_sequential(),
                      heat_.Evidence(choice.sequential));
  MP_ASSIGN_OR_RETURN(*evidence.mutable_planned(),
                      heat_.Evidence(choice.planned));
  return absl::OkStatus();
}

absl::Status LayerPlanner::SetBeam(const LayerScan& scan,
                                   const std::function<void(double)>& progress,
                                   PlannedLayer& planned) {
  const v1::PlanSpec& spec = build_.spec();
  v1::LayerResult& result = planned.result;
  std::vector<Exposure>& exposures = planned.toolpath.exposures;
  if (exposures.empty() ||
      (build_.options().edges == EdgeMethod::kNone && !spec.has_tuning()))
    return absl::OkStatus();

  // A simulation could wait for ever for the memory that the layer model holds.
  heat_.Release();
  v1::LayerEvidence* evidence = planned.evidence ? &*planned.evidence : nullptr;
  if (spec.has_tuning()) {
    MP_ASSIGN_OR_RETURN(
        TuningOutcome tuned,
        TuneRemotely(context_, BodyOf(spec), spec.tuning(), planned.toolpath,
                     evidence != nullptr, progress));
    if (!tuned.result) return absl::OkStatus();
    planned.warnings = std::move(tuned.warnings);
    *result.mutable_tuning() = *tuned.result;
    if (evidence != nullptr)
      *evidence->mutable_tuning() = std::move(tuned.evidence);
  } else {
    MP_ASSIGN_OR_RETURN(exposures,
                        edges_.Plan(scan, *result.mutable_edges(), evidence));
  }
  result.mutable_planned()->set_time_s(EndSeconds(exposures));
  return absl::OkStatus();
}

absl::StatusOr<PlannedLayer> LayerPlanner::Plan(
    int layer, bool with_evidence,
    const std::function<void(double)>& progress) {
  ComputePool& pool = context_.pool;
  MP_ASSIGN_OR_RETURN(UnorderedLayer read,
                      pool.RunBrief([&] { return Read(layer); }));
  PlannedLayer planned{std::move(read)};
  const Arrangement& given = planned.arrangement;
  const LayerScan scan = pool.RunBrief([&] { return given.Scan(); });
  const LayerClock clock =
      pool.RunBrief([&] { return LayerClock(scan, given.MeanBeam().speeds); });
  const OrderRules rules = pool.RunBrief(
      [&] { return OrderRules(given, clock, build_.options().limits); });

  v1::LayerResult& result = planned.result;
  result.set_layer(layer);
  result.set_z_mm(build_.TopMm(layer));
  result.set_area_mm2(Area(planned.slice.region));
  result.set_features(clock.features());
  result.mutable_sequential()->set_time_s(rules.given_s());
  if (clock.features() > 0) {
    MP_ASSIGN_OR_RETURN(const OrderChoice choice, Choose(scan, rules, planned));
    MP_RETURN_IF_ERROR(Record(scan, choice, with_evidence, planned));
  }

  MP_RETURN_IF_ERROR(pool.RunBrief([&] {
    Rearranged applied = rules.Apply(planned.order);
    result.mutable_planned()->set_time_s(rules.Seconds(planned.order, applied));
    planned.toolpath = std::move(applied.layer);
    planned.waited_s = applied.waited_s;
    planned.verified = build_.reorders();
    return planned.verified ? VerifyReordered(given.layer, planned.toolpath)
                            : absl::OkStatus();
  }));
  MP_RETURN_IF_ERROR(SetBeam(scan, progress, planned));
  return planned;
}

}  // namespace meltpath::planner
