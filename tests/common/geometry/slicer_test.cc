#include "common/geometry/slicer.h"

#include <random>
#include <set>

#include "common/formats/part.h"
#include "common/geometry/polygons.h"
#include "tests/meshes/meshes.h"
#include "tests/support/support.h"

namespace meltpath {
namespace {

using test::BoxMesh;
using test::Combine;

// By way of a binary file, so that coordinates have single precision.
Slicer SlicerOf(const Mesh& mesh) {
  return Slicer(
      test::Must(LoadPart("part.stl", SourceOf(test::BinaryStl(mesh))))
          .Solid());
}

TEST(Slicer, APrismGivesTheSameRegionAtEveryHeight) {
  const Slicer slicer =
      SlicerOf(test::CylinderMesh({31.7, -8.3}, 7, 0, 20, 90));
  const Region first = slicer.Slice(0.025).region;
  ASSERT_EQ(first.size(), 1);
  EXPECT_EQ(first[0].size(), 90);
  EXPECT_NEAR(Area(first), 45 * 49 * std::sin(std::numbers::pi / 45), 1e-3);
  for (int layer = 1; layer < 400; ++layer) {
    ASSERT_EQ(slicer.Slice(0.025 + 0.05 * layer).region, first) << layer;
  }
}

TEST(Slicer, CutsThroughVerticesAndEdges) {
  const Mesh octahedron{
      {{5, 0, 0}, {0, 5, 0}, {-5, 0, 0}, {0, -5, 0}, {0, 0, 5}, {0, 0, -5}},
      {{0, 1, 4},
       {1, 2, 4},
       {2, 3, 4},
       {3, 0, 4},
       {1, 0, 5},
       {2, 1, 5},
       {3, 2, 5},
       {0, 3, 5}}};
  const Slicer slicer = SlicerOf(octahedron);
  for (int z = -6; z <= 6; ++z) {
    const double radius = std::max(0, 5 - std::abs(z));
    EXPECT_NEAR(Area(slicer.Slice(z).region), 2 * radius * radius, 1e-9) << z;
  }
}

TEST(Slicer, AtAFaceGivesTheSectionAboveIt) {
  // Single precision rounds 1.1 up and 2.1 down.
  const Slicer slicer = SlicerOf(test::OverhangMesh({2, 3, 1.1}, 8, 1));
  EXPECT_EQ(slicer.Slice(0).region, Region{Rectangle({0, 0}, {2, 3})});
  EXPECT_EQ(slicer.Slice(1.1).region, Region{Rectangle({0, 0}, {10, 3})});
  EXPECT_TRUE(slicer.Slice(2.1).region.empty());
}

TEST(Slicer, HolesRunClockwise) {
  const Region region =
      SlicerOf(Combine({BoxMesh({0, 0, 0}, {9, 9, 9}),
                        test::Inverted(BoxMesh({3, 3, 3}, {6, 6, 6}))}))
          .Slice(4)
          .region;
  ASSERT_EQ(region.size(), 2);
  EXPECT_EQ(SignedArea(region[0]), 81);
  EXPECT_EQ(SignedArea(region[1]), -9);
}

TEST(Slicer, LeavesNoSeamBetweenTouchingSolidsAtAnyAngle) {
  for (int angle_deg = 0; angle_deg < 90; angle_deg += 7) {
    Mesh mesh = Combine(
        {BoxMesh({0, 0, 0}, {10, 10, 5}), BoxMesh({10, 2, 0}, {15, 7, 5})});
    for (Point3& p : mesh.vertices) {
      const Point q = Frame({200, 100}, angle_deg).ToWorld({p.x, p.y});
      p = {q.x, q.y, p.z};
    }
    const Region region = SlicerOf(mesh).Slice(1).region;
    EXPECT_EQ(region.size(), 1) << angle_deg;
    EXPECT_NEAR(Perimeter(region), 50, 0.01) << angle_deg;
  }
}

// Boxes on a coarse grid overlap, and share faces, edges and corners.
TEST(Slicer, UnitesRandomBoxesAsCountingCellsDoes) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 2000; ++trial) {
    std::vector<Mesh> boxes;
    std::set<std::array<int, 3>> cells;
    for (int i = 0; i < 2 + trial % 9; ++i) {
      std::array<int, 6> r{};
      for (size_t k = 0; k < 6; ++k)
        r[k] = k < 3 ? random() % 3 : 1 + random() % 2;
      const Point3 low{1.0 * r[0], 1.0 * r[1], 1.0 * r[2]};
      boxes.push_back(
          BoxMesh(low, low + Point3{1.0 * r[3], 1.0 * r[4], 1.0 * r[5]}));
      for (int c = 0; c < 8; ++c) {
        cells.insert(
            {r[2] + c / 4 % r[5], r[0] + c % r[3], r[1] + c / 2 % r[4]});
      }
    }
    const Slicer slicer = SlicerOf(Combine(boxes));
    for (int z = 0; z < 4; ++z) {
      const auto count = std::distance(cells.lower_bound({z, 0, 0}),
                                       cells.lower_bound({z + 1, 0, 0}));
      const MeshSlice slice = slicer.Slice(z + 0.3);
      ASSERT_NEAR(Area(slice.region), count, 1e-3) << "trial " << trial;
      ASSERT_EQ(slice.defects.closed_gaps, 0) << "trial " << trial;
    }
  }
}

TEST(Slicer, BridgesAndReportsGaps) {
  Mesh mesh = BoxMesh({0, 0, 0}, {10, 10, 10});
  mesh.triangles.erase(mesh.triangles.begin() + 4);
  mesh.triangles.erase(mesh.triangles.begin() + 1);
  const MeshSlice slice = SlicerOf(mesh).Slice(2);
  EXPECT_EQ(slice.region, Region{Rectangle({0, 0}, {10, 10})});
  EXPECT_EQ(slice.defects.closed_gaps, 2);
  EXPECT_NEAR(slice.defects.widest_gap_mm, 8, 1e-9);
}

TEST(Slicer, ReportsALooseSheet) {
  const Mesh sheet{{{20, 0, 0}, {24, 0, 0}, {20, 0, 4}}, {{0, 1, 2}}};
  const MeshSlice slice =
      SlicerOf(Combine({BoxMesh({0, 0, 0}, {10, 10, 10}), sheet})).Slice(1);
  EXPECT_EQ(Area(slice.region), 100);
  EXPECT_EQ(slice.defects.closed_gaps, 0);
  EXPECT_EQ(slice.defects.dropped_chains, 1);
  EXPECT_NEAR(slice.defects.dropped_length_mm, 3, 1e-9);
}

}  // namespace
}  // namespace meltpath
