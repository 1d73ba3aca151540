#include "tests/services/planner/powder_bed/hatch/coverage.h"
#include "tests/support/support.h"

namespace meltpath::planner {
namespace {

using test::BoxOf;
using test::Must;

TEST(Overlap, StripesEachGoHalfWayAndStayInThePart) {
  const LayerScan scan = Must(HatchLayer(
      {Rectangle({0, 0}, {15, 4})},
      {.pattern = Pattern::kStripes, .contours = 0, .overlap_mm = 0.12}));
  ASSERT_EQ(scan.features.size(), 3);
  EXPECT_EQ(scan.features[0].vectors[0], (Vector{{0, 0.05}, {5.06, 0.05}}));
  EXPECT_EQ(scan.features[1].vectors[0], (Vector{{4.94, 0.05}, {10.06, 0.05}}));
  EXPECT_EQ(scan.features[2].vectors[0], (Vector{{9.94, 0.05}, {15, 0.05}}));
}

TEST(Overlap, IslandsOverlapExactlyWhetherOrNotTheHatchDividesThem) {
  for (const double hatch_mm : {0.1, 0.11, 0.13, 0.07}) {
    const LayerScan scan =
        Must(HatchLayer({Rectangle({0, 0}, {12, 12})}, {.hatch_mm = hatch_mm,
                                                        .island_mm = 4,
                                                        .contours = 0,
                                                        .overlap_mm = 0.08}));
    ASSERT_EQ(scan.features.size(), 9);
    // Tracks are a hatch wide, and end where their vectors do.
    std::vector<Box> melted;
    for (int i = 0; i < 9; ++i) {
      const Box box = BoxOf(scan.features[i].vectors);
      const Point half =
          i % 2 == 0 ? Point{0, hatch_mm / 2} : Point{hatch_mm / 2, 0};
      melted.push_back({{box.min.x - half.x, box.min.y - half.y},
                        {box.max.x + half.x, box.max.y + half.y}});
    }
    for (int i = 0; i < 9; ++i) {
      if (i % 3 < 2) {
        EXPECT_NEAR(melted[i].max.x - melted[i + 1].min.x, 0.08, 2e-4) << i;
      }
      if (i < 6) {
        EXPECT_NEAR(melted[i].max.y - melted[i + 3].min.y, 0.08, 2e-4) << i;
      }
    }
  }
}

TEST(Overlap, DoesNotCrossASlotAtTheSeam) {
  const Region slice = {Rectangle({0, 0}, {4.98, 4}),
                        Rectangle({5.02, 0}, {10, 4})};
  HatchOptions options{.pattern = Pattern::kStripes, .contours = 0};
  const std::vector<Vector> plain =
      test::HatchesOf(Must(HatchLayer(slice, options)));
  options.overlap_mm = 0.3;
  EXPECT_EQ(test::HatchesOf(Must(HatchLayer(slice, options))), plain);
}

TEST(ContourStart, MovesRoundTheWallAndKeepsTheShape) {
  const Region slice = {Rectangle({0, 0}, {10, 6})};
  const Region fixed = Must(HatchLayer(slice, {.contours = 2})).contours;
  std::vector<Point> starts;
  for (int layer = 0; layer < 12; ++layer) {
    const Region moved =
        Must(HatchLayer(slice, {.contours = 2,
                                .contour_start = layer * std::numbers::phi}))
            .contours;
    ASSERT_EQ(moved.size(), 2);
    for (int pass = 0; pass < 2; ++pass) {
      EXPECT_EQ(Fill({moved[pass]}), Region{fixed[pass]});
      EXPECT_NEAR(Perimeter({moved[pass]}), Perimeter({fixed[pass]}), 1e-9);
    }
    EXPECT_GT(Distance(moved[0][0], moved[1][0]), 3);
    for (const Point earlier : starts)
      EXPECT_GT(Distance(moved[0][0], earlier), 1);
    starts.push_back(moved[0][0]);
  }
}

TEST(ContourStart, TakesACornerRatherThanMakeATinySide) {
  const Region slice = {Rectangle({0, 0}, {10.1, 10.1})};
  for (const double share : {0.249, 0.251}) {
    const LayerScan scan = Must(HatchLayer(slice, {.contour_start = share}));
    EXPECT_EQ(scan.contours[0].size(), 4);
    EXPECT_EQ(scan.contours[0][0], (Point{10.05, 0.05}));
  }
}

}  // namespace
}  // namespace meltpath::planner
