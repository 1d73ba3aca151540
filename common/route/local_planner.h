// The on-the-fly planner of Huang et al., "Learning Based Toolpath Planner on
// Diverse Graphs for 3D Printing": look a few moves ahead, make one, and
// repeat.

#pragma once

#include <functional>
#include <span>
#include <stop_token>

#include "absl/status/statusor.h"
#include "common/route/walk.h"

namespace meltpath::route {

// The weight of a trial's move, from 0: a Gaussian over a floor.
double Discount(int move);

// Most nodes of a local graph, and so the size of a state's matrices.
int StateSize(Process process, int rings);

// One decision.
struct Lookahead {
  Walk& walk;
  const LocalGraph& local;
  // At least two.
  std::span<const Link> first;
  // Moves in a trial.
  int depth;
  const std::stop_token& stop;

  // What a trial earns for ending after `made` moves, the last with `reward`.
  double DeadEnd(int made, double reward) const;
};

struct Decision {
  Link move{};
  // Trials that were made, and the one that was best.
  int64_t trials = 0;
  int64_t best_trial = 0;
};

using Chooser = std::function<Decision(const Lookahead&)>;

// Tries every sequence of moves.
Decision BruteForce(const Lookahead& ahead);

struct LocalOptions {
  int rings = 4;
  int restarts = 1;
  int regions = 1;
  uint32_t seed = 0;
  // As in the spec: decides between the restarts of fibre.
  double sharp_turn_cost = 20;
  std::stop_token stop;
  std::function<void(double)> progress = [](double) {};
};

struct LocalPlan {
  // Metal has one for each restart, since only the thermal service can judge
  // them.
  std::vector<Steps> candidates;
  int decisions = 0;
  int64_t trials = 0;
  int64_t trials_to_best = 0;
  int regions = 1;
};

absl::StatusOr<LocalPlan> PlanLocally(const Problem& problem,
                                      const LocalOptions& options,
                                      const Chooser& choose);

}  // namespace meltpath::route
