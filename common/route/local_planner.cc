#include "common/route/local_planner.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/route/disassembly.h"
#include "common/route/judge.h"
#include "common/route/regions.h"

namespace meltpath::route {
namespace {

double BestReturn(const Lookahead& ahead, Link move, int made,
                  int64_t& trials) {
  const double reward = ahead.walk.Push(move);
  double rest = -Box3::kFar;
  if (made + 1 < ahead.depth && !ahead.stop.stop_requested()) {
    for (const Link next : ahead.walk.Moves())
      rest = std::max(rest, BestReturn(ahead, next, made + 1, trials));
  }
  if (rest == -Box3::kFar) {
    rest = ahead.DeadEnd(made + 1, reward);
    ++trials;
  }
  ahead.walk.Pop(move);
  return Discount(made) * reward + rest;
}

absl::Status Complete(Walk& walk, const LocalOptions& options,
                      const Chooser& choose, int restart, LocalPlan& plan) {
  const int size = StateSize(walk.problem().process, options.rings);
  while (walk.progress() < 1) {
    std::vector<Link> first = walk.Advance(options.rings);
    if (walk.progress() == 1) break;
    if (first.empty())
      return absl::InternalError("the planner has no move left");
    first.resize(std::min<size_t>(first.size(), size - 1));
    Decision decision{first[0]};
    if (first.size() > 1) {
      const LocalGraph local(walk.problem().graph, walk.head(), first,
                             options.rings, size);
      walk.Look(local);
      decision = choose({walk, local, first, options.rings, options.stop});
      ++plan.decisions;
      plan.trials += decision.trials;
      plan.trials_to_best += decision.best_trial;
    }
    if (options.stop.stop_requested())
      return absl::CancelledError("the planning was cancelled");
    walk.Commit(decision.move);
    options.progress((restart + walk.progress()) / options.restarts);
  }
  return absl::OkStatus();
}

absl::Status KeepBest(const Problem& problem, const LocalOptions& options,
                      std::vector<Steps>& candidates) {
  if (problem.process == Process::kMetal || candidates.size() == 1)
    return absl::OkStatus();
  std::vector<double> costs;
  for (const Steps& steps : candidates) {
    MP_ASSIGN_OR_RETURN(
        const Verdict verdict,
        Judge(problem, RouteOf(problem.graph, steps), options.stop));
    costs.push_back(problem.process == Process::kWireframe
                        ? verdict.PeakSagMm()
                        : verdict.print_mm / problem.graph.MeanLengthMm() +
                              options.sharp_turn_cost *
                                  verdict.sharp_turns.size());
  }
  candidates = {Steps(candidates[std::min_element(costs.begin(), costs.end()) -
                                 costs.begin()])};
  return absl::OkStatus();
}

}  // namespace

double Discount(int move) {
  return 0.1 + 0.9 * std::exp(-move * move / (2 * 0.865 * 0.865));
}

int StateSize(Process process, int rings) {
  return (process == Process::kFibre ? 35 : 40) * rings;
}

double Lookahead::DeadEnd(int made, double reward) const {
  double sum = 0;
  for (int move = made; move < depth; ++move)
    sum += Discount(move) * walk.DeadEndReward(reward);
  return sum;
}

Decision BruteForce(const Lookahead& ahead) {
  Decision decision{ahead.first[0]};
  double best = -Box3::kFar;
  for (const Link move : ahead.first) {
    const double value = BestReturn(ahead, move, 0, decision.trials);
    if (value <= best + 1e-9) continue;
    best = value;
    decision.move = move;
    decision.best_trial = decision.trials;
  }
  return decision;
}

absl::StatusOr<LocalPlan> PlanLocally(const Problem& problem,
                                      const LocalOptions& options,
                                      const Chooser& choose) {
  LocalPlan plan;
  Steps witness;
  std::vector<int> regions;
  if (problem.process == Process::kWireframe) {
    regions =
        SequenceRegions(problem, CutIntoRegions(problem, options.regions));
    plan.regions = 1 + *std::max_element(regions.begin(), regions.end());
    std::vector<double> ranks = Heights(problem.graph);
    const double height_mm = problem.graph.Bounds().size().z;
    for (size_t edge = 0; edge < ranks.size(); ++edge)
      ranks[edge] += 2 * height_mm * regions[edge];
    const Reach reach(problem);
    absl::StatusOr<Steps> order =
        ReachableOrder(problem, reach, std::move(ranks));
    if (!order.ok() && plan.regions > 1) {
      plan.regions = 1;
      regions.assign(regions.size(), 0);
      order = ReachableOrder(problem, reach, Heights(problem.graph));
    }
    MP_ASSIGN_OR_RETURN(witness, std::move(order));
  }
  for (int restart = 0; restart < options.restarts; ++restart) {
    Draws draws(options.seed, restart);
    const std::unique_ptr<Walk> walk =
        problem.process == Process::kWireframe
            ? StartWireframe(problem, witness, regions, draws)
        : problem.process == Process::kFibre ? StartFibre(problem, draws)
                                             : StartMetal(problem, draws);
    MP_RETURN_IF_ERROR(Complete(*walk, options, choose, restart, plan));
    plan.candidates.push_back(walk->steps());
  }
  MP_RETURN_IF_ERROR(KeepBest(problem, options, plan.candidates));
  return plan;
}

}  // namespace meltpath::route
