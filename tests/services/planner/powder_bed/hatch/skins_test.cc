#include "services/planner/powder_bed/hatch/skins.h"

#include <map>

#include "tests/services/planner/powder_bed/hatch/coverage.h"
#include "tests/support/support.h"

namespace meltpath::planner {
namespace {

using test::BoxOf;
using test::HatchesOf;
using test::LengthOf;
using test::Must;

constexpr ExposureKind kCoreKind = ExposureKind::kHatch;
constexpr ExposureKind kDownKind = ExposureKind::kDownskin;
constexpr ExposureKind kUpKind = ExposureKind::kUpskin;

Region Bar(double from_mm, double to_mm) {
  return {Rectangle({from_mm, 0}, {to_mm, 4})};
}

// Layers of 0.05 mm, from 1.
class LayerStack {
 public:
  explicit LayerStack(const std::vector<Region>& solids) {
    for (const Region& solid : solids) {
      const int layer = std::ssize(levels_) + 1;
      levels_[layer] = {solid, 0.05, layer == 1};
    }
  }

  LayerScan Hatch(int layer, const SkinOptions& skins,
                  const HatchOptions& options = {}) {
    const auto level = [&](int own) -> const SkinFinder::Level& {
      EXPECT_GE(own, 1);
      return levels_[own];
    };
    return Must(HatchLayer(levels_[layer].solid, options,
                           SkinFinder(skins).At(layer, level)));
  }

 private:
  std::map<int, SkinFinder::Level> levels_;
};

// A bar whose end leans out at `angle_deg` from the plate.
LayerStack Leaning(double angle_deg) {
  const double step_mm = 0.05 / std::tan(angle_deg * std::numbers::pi / 180);
  std::vector<Region> solids(20);
  for (int i = 0; i < 20; ++i) solids[i] = Bar(i * step_mm, 8 + i * step_mm);
  return LayerStack(solids);
}

bool Overhangs(const LayerScan& scan) {
  return std::any_of(scan.overhangs.begin(), scan.overhangs.end(),
                     [](const std::vector<bool>& sides) {
                       return std::count(sides.begin(), sides.end(), true) > 0;
                     });
}

TEST(Skins, AreAsManyLayersThickAsAskedAndNotOnThePlate) {
  std::vector<Region> solids(3, Bar(0, 3));
  solids.resize(9, Bar(0, 8));
  LayerStack stack(solids);
  for (int layer = 1; layer <= 9; ++layer) {
    SCOPED_TRACE(layer);
    const LayerScan scan = stack.Hatch(layer, {2, 3}, {.contours = 0});
    const double down_mm2 = layer == 4 || layer == 5 ? 5 * 4 : 0;
    const double up_mm2 = layer >= 7 ? 8 * 4 : 0;
    EXPECT_NEAR(0.1 * LengthOf(HatchesOf(scan, kDownKind)), down_mm2, 1e-6);
    EXPECT_NEAR(0.1 * LengthOf(HatchesOf(scan, kUpKind)), up_mm2, 1e-6);
    EXPECT_NEAR(0.1 * LengthOf(HatchesOf(scan)), Area(solids[layer - 1]), 1e-6);
  }
}

TEST(Skins, AThinRoofIsMeltedOnceAsDownskin) {
  const LayerScan scan =
      LayerStack({Bar(0, 3), Bar(0, 8)}).Hatch(2, {1, 1}, {.contours = 0});
  EXPECT_TRUE(HatchesOf(scan, kCoreKind).empty());
  EXPECT_EQ(BoxOf(HatchesOf(scan, kUpKind)).max.x, 3);
  EXPECT_EQ(BoxOf(HatchesOf(scan, kDownKind)).min.x, 3);
  EXPECT_NEAR(0.1 * LengthOf(HatchesOf(scan)), 8 * 4, 1e-6);
}

TEST(Skins, SteepWallsHaveNoneHoweverThickTheSkin) {
  for (const double angle_deg : {90, 80, 60, 45}) {
    const LayerScan scan =
        Leaning(angle_deg).Hatch(10, {8, 8}, {.angle_deg = 67});
    EXPECT_EQ(HatchesOf(scan, kCoreKind), HatchesOf(scan)) << angle_deg;
    EXPECT_FALSE(Overhangs(scan)) << angle_deg;
  }
  EXPECT_FALSE(HatchesOf(Leaning(60).Hatch(10, {8, 8, 70}), kDownKind).empty());
}

TEST(Skins, ASmallLedgeOrAClosingHoleIsFoundAmongSteepWalls) {
  const Region below = Fill({test::Circle({0, 0}, 3, 50)});
  const Region wider = Fill({test::Circle({0, 0}, 3.04, 77)});
  const auto down_mm2 = [](const Region& first, const Region& second) {
    const LayerScan scan =
        LayerStack({first, second}).Hatch(2, {1, 0}, {.contours = 0});
    return 0.1 * LengthOf(HatchesOf(scan, kDownKind));
  };
  EXPECT_EQ(down_mm2(below, wider), 0);
  EXPECT_NEAR(down_mm2(below, Fill({wider[0], Rectangle({0, -0.5}, {4, 0.5})})),
              1, 0.15);
  const Ring hole = Rectangle({0, 0}, {1, 1});
  EXPECT_NEAR(down_mm2(Difference(below, {hole}), wider), 1, 0.15);
  EXPECT_NEAR(down_mm2(Difference(below, {hole}),
                       Difference(wider, {Rectangle({-2, 0}, {-1, 1})})),
              1, 0.15);
}

TEST(Skins, ASlopeHasOneUnbrokenBandOnEachSide) {
  const double step_mm = 0.05 / std::tan(20 * std::numbers::pi / 180);
  const LayerScan scan = Leaning(20).Hatch(
      10, {4, 3}, {.pattern = Pattern::kLines, .contours = 0});
  for (const auto& [kind, layers] : {std::pair(kDownKind, 4), {kUpKind, 3}}) {
    const std::vector<Vector> vectors = HatchesOf(scan, kind);
    EXPECT_EQ(vectors.size(), 40);
    for (const Vector& vector : vectors)
      EXPECT_NEAR(vector.length(), layers * step_mm, 2e-4);
  }
}

TEST(Skins, ABandUnderTheContourIsLeftToIt) {
  const LayerScan scan = Leaning(30).Hatch(10, {2, 0}, {.angle_deg = 90});
  EXPECT_TRUE(HatchesOf(scan, kDownKind).empty());
  EXPECT_TRUE(Overhangs(scan));
}

TEST(Skins, AContourChangesWhereItLeavesTheMetalBelow) {
  const LayerScan scan = LayerStack({Bar(0, 3), Bar(0, 8)}).Hatch(2, {1, 0});
  EXPECT_EQ(scan.contours, (Region{{{0.05, 0.05},
                                    {3, 0.05},
                                    {7.95, 0.05},
                                    {7.95, 3.95},
                                    {3, 3.95},
                                    {0.05, 3.95}}}));
  EXPECT_THAT(scan.overhangs[0],
              testing::ElementsAre(false, true, true, true, false, false));
}

TEST(Skins, AThinWallThatBridgesIsDownskin) {
  for (const double mm : {0.06, 0.28}) {
    const auto wall = [&](double to_mm) {
      return Region{Rectangle({0, 0}, {to_mm, mm})};
    };
    const LayerScan scan = LayerStack({wall(2), wall(4)}).Hatch(2, {1, 0});
    EXPECT_NEAR(BoxOf(HatchesOf(scan, kCoreKind)).max.x, 2, 1e-4) << mm;
    EXPECT_NEAR(BoxOf(HatchesOf(scan, kDownKind)).min.x, 2, 1e-4) << mm;
  }
}

TEST(Skins, OverlapTheCoreByTheGivenWidthAtAnyAngle) {
  for (const double angle_deg : {0, 30, 67}) {
    const LayerScan scan = LayerStack({Bar(0, 3), Bar(0, 8)})
                               .Hatch(2, {1, 0},
                                      {.pattern = Pattern::kLines,
                                       .angle_deg = angle_deg,
                                       .contours = 0,
                                       .overlap_mm = 0.2});
    const Box core = BoxOf(HatchesOf(scan, kCoreKind));
    const Box down = BoxOf(HatchesOf(scan, kDownKind));
    // Where a line meets the outline, a short rest goes to the skin.
    EXPECT_NEAR(core.max.x, 3.1, 0.03) << angle_deg;
    EXPECT_NEAR(down.min.x, 2.9, angle_deg == 0 ? 2e-3 : 0.11) << angle_deg;
    EXPECT_LE(down.max.x, 8);
  }
}

TEST(Skins, ScrapsOfABandAreJoinedAndWholeIslandsAreNot) {
  const Region slice = {Rectangle({0, 0}, {20, 20})};
  const HatchOptions options{.contours = 0};
  const LayerScan apart = Must(HatchLayer(
      slice, options,
      {{Rectangle({19, -1}, {21, 21})}, {Rectangle({-1, -1}, {5, 21})}}));
  LayerScan scan = apart;
  JoinSkinScraps(options, scan);
  EXPECT_EQ(std::count(apart.kinds.begin(), apart.kinds.end(), kDownKind), 4);
  EXPECT_EQ(std::count(scan.kinds.begin(), scan.kinds.end(), kDownKind), 2);
  EXPECT_EQ(std::count(scan.kinds.begin(), scan.kinds.end(), kUpKind), 4);
  for (const ExposureKind kind : {kCoreKind, kDownKind, kUpKind})
    EXPECT_EQ(HatchesOf(scan, kind), HatchesOf(apart, kind));
}

TEST(Skins, RandomOnesMeltWhatPlainHatchingDoesEachInItsPlace) {
  test::RandomSlices random(7);
  for (int trial = 0; trial < 54; ++trial) {
    SCOPED_TRACE(trial);
    const Region slice = random.Next();
    const Skins skins{random.Blobs(3, 3), random.Blobs(3, 3)};
    const HatchOptions options{.pattern = static_cast<Pattern>(trial % 3),
                               .island_mm = random.Uniform(2, 5),
                               .angle_deg = random.Uniform(-360, 360),
                               .contours = trial / 3 % 3};
    const LayerScan plain = Must(HatchLayer(slice, options));
    const LayerScan scan = Must(HatchLayer(slice, options, skins));
    EXPECT_NEAR(LengthOf(HatchesOf(scan)), LengthOf(HatchesOf(plain)), 0.02);
    EXPECT_NEAR(Perimeter(scan.contours), Perimeter(plain.contours), 0.01);
    EXPECT_TRUE(Difference(test::TracksOf(HatchesOf(plain), 0.01),
                           test::TracksOf(HatchesOf(scan), 0.011))
                    .empty());
    const auto tiny = [](const LayerScan& one) {
      const std::vector<Vector> vectors = HatchesOf(one);
      return std::count_if(vectors.begin(), vectors.end(),
                           [](const Vector& v) { return v.length() < 0.199; });
    };
    EXPECT_LE(tiny(scan), tiny(plain));

    // Borders move by a few hatches at most.
    const Region up = Difference(skins.up, skins.down);
    const Region core = Difference(Difference(slice, skins.down), up);
    for (const auto& [kind, zone] :
         {std::pair(kDownKind, skins.down), {kUpKind, up}, {kCoreKind, core}}) {
      EXPECT_LT(Area(Difference(test::TracksOf(HatchesOf(scan, kind), 0.01),
                                Offset(zone, 0.42))),
                1e-9);
    }
  }
}

}  // namespace
}  // namespace meltpath::planner
