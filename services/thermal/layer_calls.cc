#include "services/thermal/layer_calls.h"

#include <tbb/parallel_for.h>

#include <functional>
#include <limits>
#include <vector>

#include "common/base/lists.h"
#include "common/base/range.h"
#include "common/base/status.h"
#include "common/spec/material_spec.h"
#include "common/wire/layer_wire.h"
#include "services/thermal/layer/coupling_fit.h"
#include "services/thermal/layer/rollout.h"
#include "services/thermal/layer/surface.h"

namespace meltpath::thermal {
namespace {

// No answer is above about 1 MiB, so this keeps a response within its limit.
constexpr int kMaxQuestions = 200;

// What a request leaves to be done.
struct Work {
  std::vector<std::function<void()>> tasks;
  // With a device, the tasks leave their orders here to be scored as one batch.
  bool deferred;
  std::vector<v1::OrderTrace*> unscored;

  void AddOrder(const LayerModel& model, const std::function<Order()>& make,
                v1::OrderTrace* answer) {
    if (deferred) unscored.push_back(answer);
    tasks.emplace_back([this, &model, make, answer] {
      *answer =
          ToProto(deferred ? OrderTrace{make()} : Evaluate(model, make()));
    });
  }
};

absl::Status ScoreOnDevice(const DeviceScorer& scorer,
                           const std::vector<v1::OrderTrace*>& answers) {
  std::vector<Order> orders;
  orders.reserve(answers.size());
  for (const v1::OrderTrace* answer : answers)
    orders.push_back(FromProto(answer->order()));
  MP_ASSIGN_OR_RETURN(const auto traces, scorer.Score(std::move(orders)));
  for (size_t i = 0; i < answers.size(); ++i) *answers[i] = ToProto(traces[i]);
  return absl::OkStatus();
}

v1::SurfaceMap MapToProto(const report::Raster& map) {
  v1::SurfaceMap message;
  message.set_x0_mm(map.origin_mm.x);
  message.set_y0_mm(map.origin_mm.y);
  message.set_pixel_mm(map.pixel_mm);
  message.set_columns(map.columns);
  message.set_rows(map.rows);
  AddAll(map.values, message.mutable_temperature_k());
  return message;
}

// Each of these checks one question, and queues the work that fills `answer`.

absl::Status Queue(const LayerModel& model, const v1::Order& question,
                   v1::OrderTrace* answer, Work& work) {
  const Order order = FromProto(question);
  work.AddOrder(
      model, [=] { return Order(order); }, answer);
  return CheckOrder(model, order);
}

absl::Status Queue(const LayerModel& model, const v1::GreedyRollout& question,
                   v1::OrderTrace* answer, Work& work) {
  const double reach_mm = question.has_reach_mm()
                              ? question.reach_mm()
                              : std::numeric_limits<double>::infinity();
  if (!(reach_mm >= 0)) {
    return BadInput("reach_mm is {}; use 0 or more", reach_mm);
  }
  const Front front{ToVector(question.blocks()), ToVector(question.upwind_mm()),
                    question.window_mm()};
  if (front.upwind_mm.size() != front.blocks.size() ||
      (!front.empty() && question.blocks_size() != model.features())) {
    return BadInput(
        "blocks and upwind_mm need a value for each feature, or none");
  }
  MP_RETURN_IF_ERROR(CheckRange("window_mm", front.window_mm, {0, 1e9}));
  for (const double mm : front.upwind_mm)
    MP_RETURN_IF_ERROR(CheckRange("upwind_mm", mm, {-1e9, 1e9}));
  work.AddOrder(
      model, [=, &model] { return GreedyOrder(model, reach_mm, front); },
      answer);
  return absl::OkStatus();
}

absl::Status Queue(const LayerModel& model, const v1::MapQuery& question,
                   v1::SurfaceMap* answer, Work& work) {
  const Order order = FromProto(question.order());
  MP_RETURN_IF_ERROR(CheckOrder(model, order));
  if (question.scanned() < 1 || question.scanned() > model.features()) {
    return BadInput("scanned is {}; use 1 to {}", question.scanned(),
                    model.features());
  }
  Order scanned;
  for (const auto [place, end_s] : model.Timetable(order))
    scanned.push_back(order[place]);
  scanned.resize(question.scanned());
  work.tasks.emplace_back(
      [=, &model] { *answer = MapToProto(DrawSurface(model, scanned)); });
  return absl::OkStatus();
}

absl::Status Queue(const LayerModel& model, const v1::CouplingQuery& question,
                   v1::Coupling* answer, Work& work) {
  const std::vector<int> features = ToVector(question.features());
  if (features.empty() || features.size() > kMaxCoupledFeatures) {
    return BadInput("it names {} features; use 1 to {}", features.size(),
                    kMaxCoupledFeatures);
  }
  work.tasks.emplace_back(
      [=, &model] { *answer = ToProto(FitCoupling(model, features)); });
  return CheckFeatures(model, features);
}

}  // namespace

absl::StatusOr<LayerProblem> ProblemFromProto(const v1::LayerProblem& message) {
  LayerProblem problem{.initial_k = message.initial_k(),
                       .power_w = message.power_w(),
                       .speeds = {message.speed_mm_s(), message.jump_mm_s(),
                                  message.turn_s(), message.delay_s()},
                       .hatch_mm = message.hatch_mm(),
                       .lattice = FromProto(message.lattice()),
                       .cell_mm = message.cell_mm()};
  MP_ASSIGN_OR_RETURN(problem.material, MaterialFromProto(message.material()));
  for (const v1::Stratum& stratum : message.strata()) {
    MP_ASSIGN_OR_RETURN(Region solid, FromProto(stratum.solid()));
    problem.strata.push_back({stratum.thickness_mm(), std::move(solid)});
  }
  if (message.has_plate()) {
    MP_ASSIGN_OR_RETURN(Region outline, FromProto(message.plate().outline()));
    problem.plate = {message.plate().thickness_mm(), std::move(outline)};
  }
  for (const v1::Feature& feature : message.features()) {
    MP_ASSIGN_OR_RETURN(problem.features.emplace_back(), FromProto(feature));
  }
  for (const v1::FeatureBeam& beam : message.beams()) {
    problem.beams.push_back({beam.laser(),
                             beam.power_w(),
                             {beam.speed_mm_s(), beam.jump_mm_s(),
                              message.turn_s(), beam.delay_s()},
                             beam.not_before_s()});
  }
  return problem;
}

absl::StatusOr<v1::ModelLayerResponse> Answer(
    const LayerModel& model, const DeviceScorer* scorer,
    const v1::ModelLayerRequest& request, const std::stop_token& stop) {
  v1::ModelLayerResponse response;
  response.set_cell_mm(model.layout().levels[0].top_slab_mm);
  Work work{.deferred = scorer != nullptr};
  const auto queue = [&](const char* name, const auto& questions,
                         auto* answers) -> absl::Status {
    if (work.tasks.size() + questions.size() > kMaxQuestions) {
      return BadInput("a request holds at most {} questions", kMaxQuestions);
    }
    for (int i = 0; i < questions.size(); ++i) {
      MP_RETURN_IF_ERROR(At(fmt::format("{}[{}]", name, i),
                            Queue(model, questions[i], answers->Add(), work)));
    }
    return absl::OkStatus();
  };
  MP_RETURN_IF_ERROR(
      queue("rollouts", request.rollouts(), response.mutable_rollouts()));
  MP_RETURN_IF_ERROR(
      queue("orders", request.orders(), response.mutable_orders()));
  MP_RETURN_IF_ERROR(queue("maps", request.maps(), response.mutable_maps()));
  MP_RETURN_IF_ERROR(
      queue("couplings", request.couplings(), response.mutable_couplings()));

  tbb::parallel_for(size_t{0}, work.tasks.size(), [&](size_t i) {
    if (!stop.stop_requested()) work.tasks[i]();
  });
  if (stop.stop_requested()) return absl::CancelledError("cancelled");
  if (!work.unscored.empty())
    MP_RETURN_IF_ERROR(ScoreOnDevice(*scorer, work.unscored));
  return response;
}

}  // namespace meltpath::thermal
