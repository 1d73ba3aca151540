// The paper's states: a local graph as matrices, with its nodes in an order
// that makes like patterns give like matrices.

#pragma once

#include <vector>

#include "common/route/local_planner.h"

namespace meltpath::trainer {

// Lays the nodes out in a plane, with node 0 at (0, 0) and `previous` at (-1,
// 0). A patch of triangles gets a least-squares conformal map (Lévy et al.).
// Any other graph, such as a lattice, is projected on the plane that fits it
// best. Either is seen from the side that `outward` points to.
std::vector<Point> Flatten(const Graph& graph, int previous, Point3 outward);

// Now, one move ago and two moves ago.
inline constexpr int kPlanes = 3;

// Symmetric matrices, by their entries above the diagonal.
struct State {
  struct Entry {
    int row;
    int column;
    // An edge's length over the longest, times the share of its passes that is
    // left.
    std::array<float, kPlanes> values;
  };

  // Rows beyond these are empty.
  int nodes = 0;
  // By row and then column.
  std::vector<Entry> entries;
};

// The paper's 1 / (1 + 0.2 |a - b|).
double Similarity(const State& a, const State& b);

class Encoder {
 public:
  explicit Encoder(const route::Lookahead& ahead);

  // A node's row, and so its action.
  int Row(int whole_node) const { return rows_[local_.LocalNode(whole_node)]; }

  // After a trial's moves.
  State Encode(std::span<const Link> moves) const;

 private:
  const route::LocalGraph& local_;
  std::vector<int> rows_;
  // By local edge: its entry, and what a pass takes from that.
  std::vector<int> entries_;
  std::vector<float> passes_;
  // The local edges of the route's last two moves, the latest last; -1 for
  // none.
  std::array<int, 2> history_{-1, -1};
  State start_;
};

}  // namespace meltpath::trainer
