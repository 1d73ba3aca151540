#include "services/thermal/layer/rollout.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "common/base/denormals.h"
#include "common/base/status.h"
#include "services/thermal/layer/surface.h"

namespace meltpath::thermal {
namespace {

// Scoring every candidate at every step would be quadratic in the area. Beyond
// this many they take turns, and those that last looked best are scored too.
constexpr int kScoredInTurn = 112;
constexpr int kScoredFavourites = 16;

struct Candidate {
  int feature;
  Point entry;
  // Of the variance that it would add, times the area, when last scored.
  double cost;
};

// One laser's share of a greedy pass.
struct Lane {
  std::vector<Candidate> candidates;
  int last = -1;
  double free_s = 0;
};

std::vector<Lane> LanesOf(const LayerProblem& problem) {
  std::map<int, Lane> by_laser;
  for (int f = 0; f < std::ssize(problem.features); ++f) {
    const FeatureBeam beam = problem.BeamOf(f);
    Lane& lane =
        by_laser.try_emplace(beam.laser, Lane{.free_s = beam.not_before_s})
            .first->second;
    lane.candidates.push_back({f, problem.features[f].entry(), 0});
  }
  std::vector<Lane> lanes;
  lanes.reserve(by_laser.size());
  for (auto& [laser, lane] : by_laser) lanes.push_back(std::move(lane));
  return lanes;
}

// Moves those that may go next to the start, and returns them.
std::span<Candidate> GatherAllowed(std::span<Candidate> candidates,
                                   const Front& front) {
  if (front.empty()) return candidates;
  const int last =
      std::min_element(candidates.begin(), candidates.end(),
                       [&](const Candidate& a, const Candidate& b) {
                         return front.Place(a.feature) < front.Place(b.feature);
                       })
          ->feature;
  return {candidates.begin(),
          std::partition(candidates.begin(), candidates.end(),
                         [&](const Candidate& c) {
                           return front.MayPrecede(c.feature, last);
                         })};
}

// Moves those within reach to the front, or else the nearest, and counts them.
int GatherInReach(std::span<Candidate> candidates, Point from,
                  double reach_mm) {
  const auto squared = [&](const Candidate& c) {
    return (c.entry.x - from.x) * (c.entry.x - from.x) +
           (c.entry.y - from.y) * (c.entry.y - from.y);
  };
  const auto end = std::partition(
      candidates.begin(), candidates.end(),
      [&](const Candidate& c) { return squared(c) <= reach_mm * reach_mm; });
  if (end != candidates.begin()) return end - candidates.begin();
  std::swap(candidates[0],
            *std::min_element(candidates.begin(), candidates.end(),
                              [&](const Candidate& a, const Candidate& b) {
                                return squared(a) < squared(b);
                              }));
  return 1;
}

// Which of the candidates to score at this step.
void Shortlist(std::span<const Candidate> candidates, int step,
               std::vector<int>& chosen) {
  const int count = candidates.size();
  chosen.clear();
  if (step == 0 || count <= kScoredInTurn + kScoredFavourites) {
    chosen.resize(count);
    std::iota(chosen.begin(), chosen.end(), 0);
    return;
  }
  const auto cheaper = [&](int a, int b) {
    return candidates[a].cost < candidates[b].cost;
  };
  for (int i = 0; i < kScoredFavourites; ++i) chosen.push_back(i);
  std::make_heap(chosen.begin(), chosen.end(), cheaper);
  for (int i = kScoredFavourites; i < count; ++i) {
    if (!cheaper(i, chosen.front())) continue;
    std::pop_heap(chosen.begin(), chosen.end(), cheaper);
    chosen.back() = i;
    std::push_heap(chosen.begin(), chosen.end(), cheaper);
  }
  const int stride = (count + kScoredInTurn - 1) / kScoredInTurn;
  for (int i = step % stride; i < count; i += stride) chosen.push_back(i);
}

}  // namespace

absl::Status CheckFeatures(const LayerModel& model,
                           std::span<const int> features) {
  std::vector<bool> seen(model.features());
  for (const int feature : features) {
    if (feature < 0 || feature >= model.features()) {
      return BadInput("there is no feature {}; the layer has 0 to {}", feature,
                      model.features() - 1);
    }
    if (seen[feature]) return BadInput("feature {} is named twice", feature);
    seen[feature] = true;
  }
  return absl::OkStatus();
}

absl::Status CheckOrder(const LayerModel& model, std::span<const int> order) {
  if (std::ssize(order) != model.features()) {
    return BadInput("the order has {} features, and the layer {}", order.size(),
                    model.features());
  }
  return CheckFeatures(model, order);
}

OrderTrace Trace(const LayerModel& model, Order order,
                 const std::function<SurfaceSums(int, double)>& scan) {
  OrderTrace trace{std::move(order)};
  trace.nonuniformity_k.resize(trace.order.size());
  for (const auto [place, end_s] : model.Timetable(trace.order)) {
    const SurfaceSums sums = scan(trace.order[place], end_s);
    const double mean = sums.heat / model.area_mm2();
    trace.nonuniformity_k[place] =
        std::sqrt(std::max(sums.square / model.area_mm2() - mean * mean, 0.0));
    trace.mean_k += mean / model.features();
    trace.peak_k = std::max(trace.peak_k, sums.peak_rise_k);
  }
  trace.mean_k += model.problem().initial_k;
  trace.peak_k += model.problem().initial_k;
  return trace;
}

OrderTrace Evaluate(const LayerModel& model, Order order) {
  const FlushDenormals flush;
  Surface surface(model);
  return Trace(model, std::move(order), [&](int feature, double end_s) {
    surface.Scan(feature, end_s);
    surface.Update(0);
    return surface.Sum();
  });
}

Order GreedyOrder(const LayerModel& model, double reach_mm,
                  const Front& front) {
  const FlushDenormals flush;
  const std::vector<Feature>& features = model.problem().features;
  std::vector<Lane> lanes = LanesOf(model.problem());
  Surface surface(model);
  Order order;
  std::vector<int> shortlist;
  while (!lanes.empty()) {
    const auto lane = std::min_element(
        lanes.begin(), lanes.end(),
        [](const Lane& a, const Lane& b) { return a.free_s < b.free_s; });
    std::vector<Candidate>& candidates = lane->candidates;
    // One look ahead, to the end of an average feature, serves all candidates.
    surface.Update(model.layout().mean_feature_s);
    const double heat = surface.Sum().heat;
    const std::span<Candidate> allowed = GatherAllowed(candidates, front);
    const size_t eligible =
        lane->last < 0 || std::isinf(reach_mm)
            ? allowed.size()
            : GatherInReach(allowed, features[lane->last].exit(), reach_mm);
    Shortlist({candidates.data(), eligible}, order.size(), shortlist);

    for (const int i : shortlist) model.PrefetchImprints(candidates[i].feature);
    int best = shortlist[0];
    for (const int i : shortlist) {
      const int f = candidates[i].feature;
      const double added = model.FreshHeat(f);
      candidates[i].cost = 2 * surface.Overlap(f) + model.FreshSquare(f) -
                           added * (2 * heat + added) / model.area_mm2();
      if (candidates[i].cost < candidates[best].cost) best = i;
    }
    order.push_back(candidates[best].feature);
    lane->free_s = model.EndOf(order.back(), lane->last, lane->free_s);
    lane->last = order.back();
    surface.Scan(order.back(), std::max(lane->free_s, surface.now_s()));
    candidates[best] = candidates.back();
    candidates.pop_back();
    if (candidates.empty()) lanes.erase(lane);
  }
  // Each laser keeps to its own blocks, so this changes no time.
  if (!front.empty()) {
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
      return front.blocks[a] < front.blocks[b];
    });
  }
  return order;
}

}  // namespace meltpath::thermal
