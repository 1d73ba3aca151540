#pragma once

#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/graph/graph.h"

namespace meltpath::route {

// The paper's local search graph: the nodes within some rings of one, and the
// edges between them.
class LocalGraph {
 public:
  // Of more than `most_nodes`, the nearest are kept, and those of `first`
  // before all.
  LocalGraph(const Graph& whole, int centre, std::span<const Link> first,
             int rings, int most_nodes);

  // Node 0 is the centre.
  const Graph& graph() const { return graph_; }
  int WholeNode(int node) const { return nodes_[node]; }
  int WholeEdge(int edge) const { return edges_[edge]; }
  // -1 for what lies outside.
  int LocalNode(int whole_node) const { return Look(local_nodes_, whole_node); }
  int LocalEdge(int whole_edge) const { return Look(local_edges_, whole_edge); }

 private:
  static int Look(const absl::flat_hash_map<int, int>& map, int key) {
    const auto found = map.find(key);
    return found == map.end() ? -1 : found->second;
  }

  Graph graph_;
  std::vector<int> nodes_;
  std::vector<int> edges_;
  absl::flat_hash_map<int, int> local_nodes_;
  absl::flat_hash_map<int, int> local_edges_;
};

}  // namespace meltpath::route
