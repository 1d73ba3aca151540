#pragma once

#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "common/geometry/mesh.h"

namespace meltpath {

// Indexes vertices as they come, so that the triangle soup is never in memory.
class MeshBuilder {
 public:
  explicit MeshBuilder(Mesh& mesh) : mesh_(mesh) {}

  void Add(const std::array<Point3, 3>& corners) {
    mesh_.triangles.push_back(
        {Index(corners[0]), Index(corners[1]), Index(corners[2])});
  }

 private:
  uint32_t Index(Point3 p) {
    const auto [entry, added] =
        indices_.try_emplace(std::tuple(p.x, p.y, p.z), mesh_.vertices.size());
    if (added) mesh_.vertices.push_back(p);
    return entry->second;
  }

  Mesh& mesh_;
  absl::flat_hash_map<std::tuple<double, double, double>, uint32_t> indices_;
};

// Vertices that no triangle uses are dropped.
inline Mesh JoinEqualVertices(const Mesh& mesh) {
  Mesh joined;
  MeshBuilder builder(joined);
  for (const Triangle& t : mesh.triangles)
    builder.Add(
        {mesh.vertices[t[0]], mesh.vertices[t[1]], mesh.vertices[t[2]]});
  return joined;
}

}  // namespace meltpath
