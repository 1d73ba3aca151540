#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "common/base/status.h"
#include "common/graph/graph_files.h"

namespace meltpath {
namespace {

// As for the cracks of a mesh: it covers files that print six digits.
constexpr double kJointMm = 1e-3;

using JointCell = std::array<int64_t, 3>;

// For each node, the first one within `reach_mm` of it. Only those that have
// edges count.
std::vector<int> JointsOf(const GraphFile& file, double reach_mm) {
  std::vector<bool> used(file.nodes.size());
  for (const NodePair& edge : file.edges) used[edge[0]] = used[edge[1]] = true;
  const auto cell_of = [reach_mm](Point3 p) {
    const Point3 scaled = 0.5 / reach_mm * p;
    return JointCell{std::llround(scaled.x), std::llround(scaled.y),
                     std::llround(scaled.z)};
  };
  absl::flat_hash_map<JointCell, std::vector<int>> kept;
  std::vector<int> joints(file.nodes.size());
  std::iota(joints.begin(), joints.end(), 0);
  for (int node = 0; node < std::ssize(joints); ++node) {
    if (!used[node]) continue;
    const Point3 p = file.nodes[node];
    const JointCell low = cell_of(p - reach_mm * Point3{1, 1, 1});
    for (int n = 0; n < 8; ++n) {
      const auto cell = kept.find(
          JointCell{low[0] + n % 2, low[1] + n / 2 % 2, low[2] + n / 4});
      if (cell == kept.end()) continue;
      for (const int other : cell->second) {
        if (Length(file.nodes[other] - p) < reach_mm)
          joints[node] = std::min(joints[node], other);
      }
    }
    if (joints[node] == node) kept[cell_of(p)].push_back(node);
  }
  return joints;
}

}  // namespace

int WeldNodes(GraphFile& file) {
  // So that no edge shrinks to a point.
  double reach_mm = kJointMm;
  for (const auto& [from, to] : file.edges)
    reach_mm =
        std::min(reach_mm, Length(file.nodes[from] - file.nodes[to]) / 10);
  const std::vector<int> joints = JointsOf(file, reach_mm);
  for (NodePair& edge : file.edges) edge = {joints[edge[0]], joints[edge[1]]};
  int welded = 0;
  std::string example;
  for (int node = 0; node < std::ssize(joints); ++node) {
    if (joints[node] == node) continue;
    if (welded++ == 0) example = fmt::format("{} to {}", node, joints[node]);
    if (!file.grounded.empty() && file.grounded[node])
      file.grounded[joints[node]] = true;
  }
  if (welded > 0) {
    file.warnings.push_back(fmt::format(
        "Nodes that lie in the same place are one joint, with the first one's "
        "number. That joins {} of them to another, such as node {}.",
        welded, example));
  }
  return welded;
}

}  // namespace meltpath
