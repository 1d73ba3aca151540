// Deep Q-learning on one local graph after another.

#pragma once

#include <vector>

#include "services/trainer/route/graph_network.h"
#include "services/trainer/route/priors.h"

namespace meltpath::trainer {

class MoveLearner {
 public:
  // `priors` must outlive it.
  MoveLearner(int size, int min_episodes, uint32_t seed, Priors& priors);

  size_t parameters() const { return network_.parameters(); }

  // Starts from the prior that is most like the state, or else from the last
  // network. Learns until at least `min_episodes` have been played and the last
  // five a ring brought nothing better, or 500 in all. Takes the first move of
  // the best.
  route::Decision Choose(const route::Lookahead& ahead);

 private:
  class Lesson;

  GraphNetwork network_;
  int min_episodes_;
  Draws draws_;
  Priors& priors_;
  std::vector<float> weights_;
};

}  // namespace meltpath::trainer
