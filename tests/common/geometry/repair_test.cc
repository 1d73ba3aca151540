#include "common/geometry/repair.h"

#include <random>

#include "common/formats/stl.h"
#include "common/geometry/slicer.h"
#include "tests/meshes/meshes.h"
#include "tests/support/support.h"

namespace meltpath {
namespace {

using test::BoxMesh;
using test::Combine;
using test::Inverted;

Mesh Cube(double from, double to) {
  return BoxMesh({from, from, from}, {to, to, to});
}

// Repairs a mesh as it would come from a file, and checks what it then holds.
RepairSummary ExpectSolid(const Mesh& input, double volume_mm3, double z_mm,
                          double area_mm2) {
  Mesh mesh = test::Must(ReadStl(SourceOf(test::TextStl(input)))).mesh;
  const RepairSummary summary = Repair(mesh);
  EXPECT_NEAR(Volume(mesh), volume_mm3, 1e-4 * volume_mm3);
  const MeshSlice slice = Slicer(mesh).Slice(z_mm);
  EXPECT_NEAR(Area(slice.region), area_mm2, 1e-4 * area_mm2);
  EXPECT_EQ(slice.defects.closed_gaps, 0);
  EXPECT_EQ(slice.defects.dropped_chains, 0);
  return summary;
}

TEST(Repair, LeavesASoundMeshAlone) {
  Mesh mesh = Cube(0, 10);
  EXPECT_TRUE(Repair(mesh).watertight);
  EXPECT_EQ(mesh.triangles, Cube(0, 10).triangles);
}

TEST(Repair, TurnsAnySetOfFlippedTrianglesBack) {
  std::mt19937 random(1);
  for (int percent = 0; percent <= 100; percent += 5) {
    Mesh mesh = Combine({Cube(0, 10), Cube(20, 25)});
    int flipped = 0;
    for (Triangle& t : mesh.triangles) {
      if (static_cast<int>(random() % 100) >= percent) continue;
      std::swap(t[0], t[1]);
      ++flipped;
    }
    EXPECT_EQ(ExpectSolid(mesh, 1125, 5, 100).flipped_triangles, flipped);
  }
}

TEST(Repair, KeepsACavityAndWhatFloatsInIt) {
  const Mesh hollow = Combine({Cube(0, 10), Inverted(Cube(2, 8)), Cube(4, 6)});
  EXPECT_EQ(ExpectSolid(hollow, 792, 5, 68).flipped_triangles, 0);
  EXPECT_EQ(ExpectSolid(Inverted(hollow), 792, 5, 68).flipped_triangles, 36);
}

TEST(Repair, KeepsTheCavityOfOneInsideOutBodyAmongOthers) {
  ExpectSolid(Combine({Cube(20, 40), Inverted(Cube(0, 10)), Cube(2, 8)}),
              8000 + 784, 5, 64);
}

TEST(Repair, AnInwardShellThatSticksOutIsASolid) {
  ExpectSolid(Combine({Cube(0, 10), Inverted(Cube(7, 12))}), 1125, 8, 116);
}

TEST(Repair, AnOutwardShellWithinAnotherIsNoCavity) {
  ExpectSolid(Combine({Cube(0, 10), Cube(2, 8)}), 1216, 5, 100);
}

TEST(Repair, WeldsCracks) {
  Mesh soup;
  std::mt19937 random(2);
  const Mesh cube = Cube(0, 10);
  for (const Triangle& t : cube.triangles) {
    const auto n = static_cast<uint32_t>(soup.vertices.size());
    for (const uint32_t i : t) {
      const double shift = 1e-7 * (random() % 1000);
      soup.vertices.push_back(cube.vertices[i] + Point3{shift, -shift, shift});
    }
    soup.triangles.push_back({n, n + 1, n + 2});
  }
  const RepairSummary summary = ExpectSolid(soup, 1000, 5, 100);
  EXPECT_TRUE(summary.watertight);
  EXPECT_GT(summary.widest_weld_mm, 1e-4);
}

TEST(Repair, RemovesDegenerateAndDuplicateTriangles) {
  Mesh mesh = Cube(0, 10);
  mesh.triangles.push_back({0, 0, 5});
  mesh.triangles.push_back(mesh.triangles[0]);
  mesh.triangles.push_back(Inverted(mesh).triangles[3]);
  const RepairSummary summary = ExpectSolid(mesh, 1000, 5, 100);
  EXPECT_EQ(summary.degenerate_triangles, 1);
  EXPECT_EQ(summary.duplicate_triangles, 2);
  EXPECT_EQ(summary.overshared_edges, 0);
}

TEST(Repair, ABodyWrittenTwiceCountsOnce) {
  for (const Mesh& copy : {Cube(0, 10), Inverted(Cube(0, 10))}) {
    const Mesh mesh = Combine({Cube(0, 10), copy});
    EXPECT_EQ(ExpectSolid(mesh, 1000, 5, 100).duplicate_triangles, 12);
  }
}

Mesh Stretched(Mesh mesh, double x_factor) {
  for (Point3& p : mesh.vertices) p.x *= x_factor;
  return mesh;
}

TEST(Repair, SolidsMayShareAFace) {
  const Mesh cube = Cube(0, 10);
  const Mesh mirrored = Stretched(cube, -1);
  ExpectSolid(Combine({cube, Inverted(mirrored)}), 2000, 5, 200);
  ExpectSolid(Combine({cube, mirrored}), 2000, 5, 200);
  ExpectSolid(Combine({cube, Stretched(cube, 2)}), 3000, 5, 200);
  // Here the two faces have different diagonals.
  ExpectSolid(Combine({cube, BoxMesh({10, 0, 0}, {20, 10, 10})}), 2000, 5, 200);
}

TEST(Repair, SolidsMayShareAnEdge) {
  const Mesh other = BoxMesh({10, 10, 0}, {20, 20, 10});
  for (const Mesh& second : {other, Inverted(other)}) {
    const Mesh mesh = Combine({Cube(0, 10), second});
    EXPECT_EQ(ExpectSolid(mesh, 2000, 5, 200).overshared_edges, 1);
  }
}

TEST(Volume, CapsHoles) {
  Mesh mesh = Cube(100, 110);
  mesh.triangles.erase(mesh.triangles.begin() + 2, mesh.triangles.begin() + 4);
  EXPECT_FALSE(IsWatertight(mesh));
  EXPECT_NEAR(Volume(mesh), 1000, 1e-9);
}

}  // namespace
}  // namespace meltpath
