// Nodes in space, joined by straight edges.

#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/geometry/mesh.h"

namespace meltpath {

inline constexpr int kMaxGraphNodes = 1'000'000;
inline constexpr int kMaxGraphEdges = 4'000'000;

// Two nodes: an edge's ends, or a move from the first to the second.
using NodePair = std::array<int, 2>;

// A way out of a node.
struct Link {
  int node;
  int edge;
};

class Graph {
 public:
  Graph() = default;
  // Each edge joins two different nodes. One that repeats, in either direction,
  // is dropped.
  Graph(std::vector<Point3> nodes, std::span<const NodePair> edges);

  int nodes() const { return nodes_.size(); }
  int edges() const { return edges_.size(); }
  Point3 at(int node) const { return nodes_[node]; }
  NodePair ends(int edge) const { return edges_[edge]; }
  std::span<const Link> links(int node) const {
    return {links_.begin() + first_[node], links_.begin() + first_[node + 1]};
  }

  // The edge between two nodes, or -1.
  int Find(int a, int b) const;
  int Other(int edge, int node) const {
    return edges_[edge][0] + edges_[edge][1] - node;
  }
  double LengthMm(int edge) const {
    return Length(at(edges_[edge][0]) - at(edges_[edge][1]));
  }
  Point3 Middle(int edge) const {
    return 0.5 * (at(edges_[edge][0]) + at(edges_[edge][1]));
  }
  double MeanLengthMm() const;
  Box3 Bounds() const;

 private:
  std::vector<Point3> nodes_;
  std::vector<NodePair> edges_;
  std::vector<int> first_;
  std::vector<Link> links_;
};

// One row of route.csv.
struct Move {
  int from;
  int to;
  bool print;
  // From the nozzle up the head. Zero where a file does not give it.
  Point3 axis;
};

using Route = std::vector<Move>;

}  // namespace meltpath
