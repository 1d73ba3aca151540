#include "common/route/local_graph.h"

namespace meltpath::route {

LocalGraph::LocalGraph(const Graph& whole, int centre,
                       std::span<const Link> first, int rings, int most_nodes) {
  std::vector<int> depths;
  const auto take = [&](int node, int depth) {
    if (std::ssize(nodes_) == most_nodes ||
        !local_nodes_.emplace(node, nodes_.size()).second)
      return;
    nodes_.push_back(node);
    depths.push_back(depth);
  };
  take(centre, 0);
  for (const Link link : first) take(link.node, 1);
  for (size_t i = 0; i < nodes_.size() && depths[i] < rings; ++i) {
    for (const Link link : whole.links(nodes_[i]))
      take(link.node, depths[i] + 1);
  }
  std::vector<Point3> points;
  std::vector<NodePair> pairs;
  for (int node = 0; node < std::ssize(nodes_); ++node) {
    points.push_back(whole.at(nodes_[node]));
    for (const Link link : whole.links(nodes_[node])) {
      const int other = LocalNode(link.node);
      if (other < node) continue;
      local_edges_[link.edge] = edges_.size();
      edges_.push_back(link.edge);
      pairs.push_back({node, other});
    }
  }
  graph_ = Graph(std::move(points), pairs);
}

}  // namespace meltpath::route
