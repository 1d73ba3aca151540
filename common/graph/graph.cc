#include "common/graph/graph.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_set.h"

namespace meltpath {

Graph::Graph(std::vector<Point3> nodes, std::span<const NodePair> edges)
    : nodes_(std::move(nodes)), first_(nodes_.size() + 1) {
  absl::flat_hash_set<std::pair<int, int>> seen;
  seen.reserve(edges.size());
  for (const NodePair& edge : edges) {
    if (!seen.emplace(std::minmax(edge[0], edge[1])).second) continue;
    edges_.push_back(edge);
    for (const int node : edge) ++first_[node + 1];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  links_.resize(2 * edges_.size());
  std::vector<int> next = first_;
  for (int edge = 0; edge < std::ssize(edges_); ++edge) {
    for (const int node : edges_[edge])
      links_[next[node]++] = {Other(edge, node), edge};
  }
}

int Graph::Find(int a, int b) const {
  for (const Link link : links(a)) {
    if (link.node == b) return link.edge;
  }
  return -1;
}

double Graph::MeanLengthMm() const {
  double sum_mm = 0;
  for (int edge = 0; edge < edges(); ++edge) sum_mm += LengthMm(edge);
  return sum_mm / std::max(edges(), 1);
}

Box3 Graph::Bounds() const {
  Box3 box;
  for (const Point3 p : nodes_) box.Add(p);
  return box;
}

}  // namespace meltpath
