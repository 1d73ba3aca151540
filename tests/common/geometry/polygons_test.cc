#include "common/geometry/polygons.h"

#include <gtest/gtest.h>

#include "tests/meshes/meshes.h"

namespace meltpath {
namespace {

Region SquareWithHole() {
  return Difference({Rectangle({0, 0}, {10, 10})}, {Rectangle({4, 4}, {6, 6})});
}

TEST(Offset, MovesOutlinesAndHolesOppositeWays) {
  EXPECT_DOUBLE_EQ(Area(Offset(SquareWithHole(), -1)), 8 * 8 - 4 * 4);
  EXPECT_DOUBLE_EQ(Area(Offset(SquareWithHole(), 1.5)), 13 * 13);
  EXPECT_TRUE(Offset(SquareWithHole(), -2.1).empty());
  EXPECT_EQ(Offset(SquareWithHole(), 0), SquareWithHole());
}

TEST(Fill, DoesNotDependOnOrderOrWinding) {
  const Ring a = Rectangle({0, 0}, {1, 1});
  const Ring b = Rectangle({2, 0}, {3, 1});
  EXPECT_EQ(Fill({Ring(b.rbegin(), b.rend()), a}), (Region{a, b}));
}

TEST(Intersection, KeepsHoles) {
  EXPECT_DOUBLE_EQ(
      Area(Intersection(SquareWithHole(), {Rectangle({3, 3}, {12, 7})})),
      7 * 4 - 2 * 2);
  EXPECT_TRUE(Intersection(SquareWithHole(), {}).empty());
}

TEST(Pieces, KeepHolesWithTheirOutlines) {
  Region region = SquareWithHole();
  region.push_back(Rectangle({4.5, 4.5}, {5.5, 5.5}));
  const std::vector<Region> pieces = Pieces(region);
  ASSERT_EQ(pieces.size(), 2);
  EXPECT_EQ(pieces[0], SquareWithHole());
  EXPECT_DOUBLE_EQ(Area(pieces[1]), 1);
}

TEST(Simplify, DropsOnlyPointsWithinTheTolerance) {
  const Ring noisy = {{-1e-7, 1}, {0, 0}, {1, 1e-7}, {2, 0}, {2, 2}, {0, 2}};
  EXPECT_EQ(Simplify(noisy, 1e-6), Rectangle({0, 0}, {2, 2}));
  EXPECT_EQ(Simplify(noisy, 1e-8), noisy);
  // Each point is close to its neighbours' chord, but the error must not add
  // up.
  const Ring circle = Simplify(test::Circle({0, 0}, 1, 10000), 1e-3);
  EXPECT_LT(circle.size(), 200);
  EXPECT_NEAR(SignedArea(circle), std::numbers::pi, 2e-3 * std::numbers::pi);
}

}  // namespace
}  // namespace meltpath
