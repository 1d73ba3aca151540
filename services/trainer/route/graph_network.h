// The paper's network: two edge-to-edge layers, an edge-to-node layer (Kawahara
// et al., "BrainNetCNN") and two dense ones, from a state to a value for each
// node.
//
// An edge-to-edge layer's entry (i, j) is a row term plus a column term, so the
// matrices between the layers are never stored. An update takes a fraction of a
// millisecond, less than LibTorch takes to dispatch its operations.

#pragma once

#include <span>
#include <vector>

#include "common/base/draws.h"
#include "services/trainer/route/encoding.h"

namespace meltpath::trainer {

class GraphNetwork {
 public:
  static constexpr int kChannels = 4;
  static constexpr int kHidden = 64;

  // For states of up to `size` nodes.
  explicit GraphNetwork(int size);

  size_t parameters() const { return at_.end; }
  std::vector<float> RandomWeights(Draws& draws) const;

  // Keeps what Value() and Backward() need.
  void Forward(std::span<const float> weights, const State& state);
  float Value(std::span<const float> weights, int node) const;
  // Adds `scale` times the gradient of that value.
  void Backward(std::span<const float> weights, const State& state, int node,
                float scale, std::span<float> gradient);

 private:
  // Where each kind of weight starts. Pairs are for the rows and the columns.
  struct Layout {
    std::array<size_t, 2> first;
    std::array<size_t, 2> second;
    std::array<size_t, 2> third;
    size_t hidden;
    size_t output;
    size_t first_bias;
    size_t second_bias;
    size_t third_bias;
    size_t hidden_bias;
    size_t output_bias;
    size_t end;
  };
  // A layer's row terms and column terms: a run of `stride_` for each channel.
  using Terms = std::array<std::vector<float>, 2>;

  int stride_;
  Layout at_{};
  Terms first_;
  Terms second_;
  std::vector<float> nodes_;
  std::array<float, kHidden> hidden_{};
  Terms first_gradient_;
  Terms second_gradient_;
  std::vector<float> nodes_gradient_;
  std::vector<float> lanes_;
};

}  // namespace meltpath::trainer
