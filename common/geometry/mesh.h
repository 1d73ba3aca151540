// Triangle meshes. Lengths are millimetres, and the build grows along z.

#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "common/base/region.h"

namespace meltpath {

struct Point3 {
  double x = 0;
  double y = 0;
  double z = 0;

  bool operator==(const Point3&) const = default;
};

inline Point3 operator+(Point3 a, Point3 b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Point3 operator-(Point3 a, Point3 b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Point3 operator*(double s, Point3 p) {
  return {s * p.x, s * p.y, s * p.z};
}
inline double Dot(Point3 a, Point3 b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
inline Point3 Cross(Point3 a, Point3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double Length(Point3 p) { return std::sqrt(Dot(p, p)); }

// An axis-aligned box, empty until a point is added.
struct Box3 {
  static constexpr double kFar = std::numeric_limits<double>::infinity();
  Point3 min{kFar, kFar, kFar};
  Point3 max{-kFar, -kFar, -kFar};

  void Add(Point3 p) {
    min = {std::min(min.x, p.x), std::min(min.y, p.y), std::min(min.z, p.z)};
    max = {std::max(max.x, p.x), std::max(max.y, p.y), std::max(max.z, p.z)};
  }
  Point3 size() const { return max - min; }
};

// Indices of vertices, anticlockwise when seen from outside.
using Triangle = std::array<uint32_t, 3>;

struct Mesh {
  std::vector<Point3> vertices;
  std::vector<Triangle> triangles;

  // Points outward, and is twice as long as the triangle's area.
  Point3 Normal(const Triangle& t) const {
    return Cross(vertices[t[1]] - vertices[t[0]],
                 vertices[t[2]] - vertices[t[0]]);
  }
};

// `outline` is convex and anticlockwise.
Mesh PrismMesh(const Ring& outline, double bottom_mm, double top_mm);

void Append(const Mesh& more, Mesh& mesh);

// Of the vertices that triangles use.
Box3 Bounds(const Mesh& mesh);

// The signed volume, in which overlapping shells count twice. Each hole in the
// surface is taken as capped by a fan from its centre.
double Volume(const Mesh& mesh);

// Whether every edge has exactly two triangles, running opposite ways.
bool IsWatertight(const Mesh& mesh);

}  // namespace meltpath
