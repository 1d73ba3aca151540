#pragma once

#include <cstdint>
#include <random>

namespace meltpath {

// Random numbers that are the same with every standard library.
class Draws {
 public:
  // Each `stream` of a seed is independent of the others.
  explicit Draws(uint32_t seed, uint32_t stream = 0) {
    std::seed_seq seeds{seed, stream};
    engine_.seed(seeds);
  }

  // From 0 up to 1.
  double Uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
  double Between(double low, double high) {
    return low + (high - low) * Uniform();
  }
  int Below(size_t count) { return static_cast<int>(Uniform() * count); }

 private:
  std::mt19937_64 engine_;
};

}  // namespace meltpath
