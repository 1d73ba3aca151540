#include "services/planner/route/wireframe_search.h"

#include <algorithm>
#include <optional>
#include <queue>

#include "common/base/status.h"
#include "common/route/disassembly.h"
#include "common/route/frame_solver.h"

namespace meltpath::planner {
namespace {

using route::Disassembly;

// Sag that a removal may add to the finished frame's without a look for a
// better one.
constexpr double kTolerance = 1.01;
// A strut that was held back is left alone for so many steps.
constexpr int kRestSteps = 12;
// How far below the top a strut may be and still save a travel, in mean
// lengths.
constexpr double kFollowDepth = 0.7;
// Later strategies are for frames that can be analysed quickly: struts times
// the numbers in the factor, over all strategies.
constexpr double kMostWork = 1e10;
// The same for one strategy's failed trials.
constexpr double kTrialWork = 1e9;

struct Strategy {
  // How much the way from the ground counts in a strut's rank, beside its
  // height.
  double path_share;
  // How far below the top a strut may be taken, in mean lengths. Digging deeper
  // would leave a slender frame behind.
  double depth;
  // Removals that are tried before the least bad is taken.
  int trials;
};
constexpr Strategy kStrategies[] = {{1, 1, 12},     {0, 1, 12},    {1, 0.5, 12},
                                    {0.5, 0.5, 12}, {1, 0.25, 12}, {0.5, 1, 12},
                                    {1, 2, 24},     {0, 0.25, 12}};

// The length along the struts from the ground to each one's middle.
std::vector<double> PathLengths(const route::Problem& problem) {
  const Graph& graph = problem.graph;
  std::vector<double> reached_mm(graph.nodes(), Box3::kFar);
  std::priority_queue<std::pair<double, int>,
                      std::vector<std::pair<double, int>>, std::greater<>>
      queue;
  for (int node = 0; node < graph.nodes(); ++node) {
    if (problem.grounded[node]) queue.emplace(0, node);
  }
  while (!queue.empty()) {
    const auto [mm, node] = queue.top();
    queue.pop();
    if (mm >= reached_mm[node]) continue;
    reached_mm[node] = mm;
    for (const Link link : graph.links(node))
      queue.emplace(mm + graph.LengthMm(link.edge), link.node);
  }
  std::vector<double> lengths_mm(graph.edges());
  for (int edge = 0; edge < graph.edges(); ++edge)
    lengths_mm[edge] =
        (reached_mm[graph.ends(edge)[0]] + reached_mm[graph.ends(edge)[1]]) / 2;
  return lengths_mm;
}

class Dismantler {
 public:
  // `solver` has the whole frame.
  Dismantler(const Graph& graph, const Strategy& strategy,
             route::FrameSolver solver, Disassembly& frame,
             const std::vector<double>& ranks, double spare_trials)
      : spare_trials_(spare_trials),
        graph_(graph),
        strategy_(strategy),
        frame_(frame),
        ranks_(ranks),
        solver_(std::move(solver)),
        length_mm_(graph_.MeanLengthMm()),
        peak_mm_(solver_.SagMm()),
        limit_mm_(kTolerance * peak_mm_),
        rests_until_(graph_.edges()) {}

  double peak_mm() const { return peak_mm_; }
  const route::Steps& steps() const { return steps_; }

  // False if no strut can go.
  bool Step() {
    trials_ = 0;
    least_bad_.reset();
    const int now = steps_.size();
    const int head = steps_.empty() ? -1 : steps_.back()[0];
    const std::vector<int>& left = frame_.left();
    const auto top = std::find_if(left.begin(), left.end(), [&](int edge) {
      return frame_.LastMove(edge, head);
    });
    if (top == left.end()) return false;
    const auto depth = [&, top_mm = ranks_[*top]](int edge) {
      return (top_mm - ranks_[edge]) / length_mm_;
    };
    if (head >= 0) {
      std::vector<int> near;
      for (const Link link : graph_.links(head)) {
        if (frame_.built(link.edge) && rests_until_[link.edge] <= now &&
            depth(link.edge) <= std::min(kFollowDepth, strategy_.depth))
          near.push_back(link.edge);
      }
      std::stable_sort(near.begin(), near.end(),
                       [&](int a, int b) { return ranks_[a] > ranks_[b]; });
      for (const int edge : near) {
        const auto move = frame_.LastMove(edge, head);
        if (move && (*move)[1] == head && Try(edge, *move)) return true;
      }
    }
    for (const bool resting : {false, true}) {
      for (size_t i = 0; i < left.size() && depth(left[i]) <= strategy_.depth &&
                         trials_ < (resting ? 2 : 1) * strategy_.trials;
           ++i) {
        const int edge = left[i];
        if ((rests_until_[edge] > now) != resting ||
            rests_until_[edge] == now + kRestSteps)
          continue;
        if (const auto move = frame_.LastMove(edge, head);
            move && Try(edge, *move))
          return true;
      }
    }
    if (!least_bad_) return false;
    peak_mm_ = std::max(peak_mm_, least_bad_->sag_mm);
    if (spare_trials_ <= 0) limit_mm_ = kTolerance * peak_mm_;
    solver_.Remove(least_bad_->edge);
    Accept(least_bad_->edge, least_bad_->move);
    return true;
  }

 private:
  struct Trial {
    double sag_mm;
    int edge;
    NodePair move;
  };

  bool Try(int edge, NodePair move) {
    solver_.Remove(edge);
    const double sag_mm = solver_.SagMm();
    if (sag_mm <= limit_mm_) {
      peak_mm_ = std::max(peak_mm_, sag_mm);
      Accept(edge, move);
      return true;
    }
    solver_.Add(edge);
    ++trials_;
    --spare_trials_;
    rests_until_[edge] = steps_.size() + kRestSteps;
    if (!least_bad_ || sag_mm < least_bad_->sag_mm)
      least_bad_ = {sag_mm, edge, move};
    return false;
  }

  void Accept(int edge, NodePair move) {
    frame_.Remove(edge);
    steps_.push_back(move);
  }

  // Once they are spent, a peak that has been reached is no longer fought.
  double spare_trials_;
  const Graph& graph_;
  const Strategy strategy_;
  Disassembly& frame_;
  const std::vector<double>& ranks_;
  route::FrameSolver solver_;
  const double length_mm_;
  double peak_mm_;
  double limit_mm_;
  std::vector<int> rests_until_;
  route::Steps steps_;
  int trials_ = 0;
  std::optional<Trial> least_bad_;
};

}  // namespace

absl::StatusOr<route::Steps> SearchWireframe(
    const route::Problem& problem, const std::stop_token& stop,
    const std::function<void(double)>& progress) {
  const route::Reach reach(problem);
  // Whether there is an order at all is found far sooner without the analysis.
  MP_ASSIGN_OR_RETURN(
      route::Steps best,
      route::ReachableOrder(problem, reach, route::Heights(problem.graph)));
  route::FrameSolver whole(problem.graph, problem.grounded, problem.strut);
  whole.AddAll();
  const double enough_mm = kTolerance * whole.SagMm();
  const std::vector<double> paths_mm = PathLengths(problem);
  const double size =
      1.0 + route::FrameSolver::FactorSize(problem.graph, problem.grounded);
  const int tries = std::clamp<double>(
      kMostWork / (size * problem.graph.edges()), 1, std::size(kStrategies));
  double best_mm = Box3::kFar;
  for (int i = 0; i < tries && best_mm > enough_mm; ++i) {
    std::vector<double> ranks = route::Heights(problem.graph);
    for (size_t edge = 0; edge < ranks.size(); ++edge)
      ranks[edge] =
          std::lerp(ranks[edge], paths_mm[edge], kStrategies[i].path_share);
    double peak_mm = 0;
    absl::StatusOr<route::Steps> steps = route::TakeApart(
        problem, reach, std::move(ranks),
        [&](Disassembly& frame,
            const std::vector<double>& tried) -> absl::StatusOr<route::Steps> {
          Dismantler dismantler(problem.graph, kStrategies[i], whole, frame,
                                tried, kTrialWork / size);
          while (dismantler.Step()) {
            if (stop.stop_requested())
              return absl::CancelledError("the search was cancelled");
            if (dismantler.peak_mm() >= best_mm)
              return absl::AbortedError("it is beaten");
            progress(
                (i + 1.0 * dismantler.steps().size() / problem.graph.edges()) /
                tries);
          }
          peak_mm = dismantler.peak_mm();
          return dismantler.steps();
        });
    if (absl::IsCancelled(steps.status())) return steps;
    if (!steps.ok() || peak_mm > best_mm) continue;
    best_mm = peak_mm;
    best = *std::move(steps);
  }
  return best;
}

}  // namespace meltpath::planner
