#include "common/geometry/mesh.h"

#include <map>

#include "common/geometry/topology.h"

namespace meltpath {

Mesh PrismMesh(const Ring& outline, double bottom_mm, double top_mm) {
  Mesh mesh;
  for (const double z : {bottom_mm, top_mm}) {
    for (const Point p : outline) mesh.vertices.push_back({p.x, p.y, z});
  }
  const auto n = static_cast<uint32_t>(outline.size());
  for (uint32_t i = 0; i < n; ++i) {
    const uint32_t j = (i + 1) % n;
    mesh.triangles.push_back({i, j, n + j});
    mesh.triangles.push_back({i, n + j, n + i});
  }
  for (uint32_t i = 2; i < n; ++i) {
    mesh.triangles.push_back({0, i, i - 1});
    mesh.triangles.push_back({n, n + i - 1, n + i});
  }
  return mesh;
}

void Append(const Mesh& more, Mesh& mesh) {
  const uint32_t first = mesh.vertices.size();
  mesh.vertices.insert(mesh.vertices.end(), more.vertices.begin(),
                       more.vertices.end());
  for (const Triangle& t : more.triangles)
    mesh.triangles.push_back({first + t[0], first + t[1], first + t[2]});
}

Box3 Bounds(const Mesh& mesh) {
  Box3 box;
  for (const Triangle& t : mesh.triangles) {
    for (const uint32_t i : t) box.Add(mesh.vertices[i]);
  }
  return box;
}

double Volume(const Mesh& mesh) {
  if (mesh.triangles.empty()) return 0;
  const Point3 apex = mesh.vertices[mesh.triangles[0][0]];
  double volume = 0;
  for (const Triangle& t : mesh.triangles) volume += ConeVolume(mesh, t, apex);

  std::vector<Edge> rim;
  LowestMemberSets holes(mesh.vertices.size());
  const EdgeTable edges(mesh);
  edges.ForEach([&](const Edge& edge) {
    if (edge.Balance() == 0) return;
    rim.push_back(edge);
    holes.Join(edge.low, edge.high);
  });
  struct Cap {
    Point3 point_sum;
    int points = 0;
    Point3 normal;
  };
  std::map<uint32_t, Cap> caps;
  for (const Edge& edge : rim) {
    const Point3 a = mesh.vertices[edge.low] - apex;
    const Point3 b = mesh.vertices[edge.high] - apex;
    Cap& cap = caps[holes.Find(edge.low)];
    cap.point_sum = cap.point_sum + a + b;
    cap.points += 2;
    cap.normal = cap.normal - edge.Balance() * Cross(a, b);
  }
  for (const auto& [hole, cap] : caps) {
    volume += Dot(cap.point_sum, cap.normal) / cap.points / 6;
  }
  return volume;
}

bool IsWatertight(const Mesh& mesh) {
  bool watertight = true;
  EdgeTable(mesh).ForEach([&](const Edge& edge) {
    watertight = watertight && edge.uses.size() == 2 && edge.Balance() == 0;
  });
  return watertight;
}

}  // namespace meltpath
