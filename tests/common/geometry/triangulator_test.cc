#include "common/geometry/triangulator.h"

#include <numeric>
#include <random>

#include "tests/support/support.h"

namespace meltpath {
namespace {

// Triangles that overlap, or reach outside, add up to more than the face.
void ExpectExactCover(const Ring& ring, Point3 x_axis, Point3 y_axis) {
  Mesh mesh;
  for (const Point p : ring)
    mesh.vertices.push_back(p.x * x_axis + p.y * y_axis);
  std::vector<uint32_t> corners(ring.size());
  std::iota(corners.begin(), corners.end(), 0);
  ASSERT_OK(Triangulator().Add(corners, mesh.vertices, mesh.triangles));
  ASSERT_EQ(mesh.triangles.size(), ring.size() - 2);
  double area = 0;
  for (const Triangle& t : mesh.triangles) {
    EXPECT_GE(Dot(mesh.Normal(t), Cross(x_axis, y_axis)), -1e-12);
    area += Length(mesh.Normal(t)) / 2;
  }
  EXPECT_NEAR(area, SignedArea(ring), 1e-9);
}

TEST(Triangulator, CoversJaggedFacesInAnyPlane) {
  const Point3 axes[] = {{1, 0, 0}, {0, 0.6, 0.8}, {0, -0.8, 0.6}};
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    Ring ring;
    const int corners = 4 + trial % 40;
    for (int i = 0; i < corners; ++i) {
      const double angle = 2 * std::numbers::pi * i / corners;
      const double radius = 1 + random() % 1000 / 100.0;
      ring.push_back({radius * std::cos(angle), radius * std::sin(angle)});
    }
    ExpectExactCover(ring, axes[trial % 3],
                     axes[(trial + 1 + trial / 3 % 2) % 3]);
  }
}

TEST(Triangulator, KeepsHolesAndCornersInALine) {
  Ring ring = {{0, 0}, {3, 0}, {6, 0}, {9, 0}, {9, 9}, {0, 9},
               {0, 0}, {3, 3}, {3, 6}, {6, 6}, {6, 3}, {3, 3}};
  for (size_t start = 0; start < ring.size(); ++start) {
    ExpectExactCover(ring, {1, 0, 0}, {0, 1, 0});
    std::rotate(ring.begin(), ring.begin() + 1, ring.end());
  }
}

}  // namespace
}  // namespace meltpath
