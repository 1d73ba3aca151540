// Networks that were learned for earlier states, kept as starts for like ones.

#pragma once

#include <vector>

#include "services/trainer/route/encoding.h"

namespace meltpath::trainer {

struct Prior {
  State state;
  std::vector<float> weights;
};

class Priors {
 public:
  explicit Priors(int capacity) : capacity_(capacity) {}

  const std::vector<Prior>& all() const { return priors_; }

  // Null while there is none.
  const Prior* MostLike(const State& state) const;

  // Past the capacity, of the two that are most alike, drops the one that is
  // closer to the rest.
  void Add(Prior prior);

 private:
  size_t capacity_;
  std::vector<Prior> priors_;
  // Of each with every other, and 0 with itself.
  std::vector<std::vector<double>> similarities_;
};

}  // namespace meltpath::trainer
