#include <random>

#include "common/formats/layer_codec.h"
#include "common/formats/records.h"
#include "common/toolpath/timeline.h"
#include "services/planner/powder_bed/features/find_features.h"
#include "services/planner/powder_bed/features/solid.h"
#include "services/planner/powder_bed/features/verify.h"
#include "tests/support/support.h"

namespace meltpath::planner {
namespace {

using test::Must;

// A square with a hole, turned so that no line is level.
ToolpathLayer HatchedRing(Pattern pattern, int contours, LayerScan& scan) {
  Ring hole = Rectangle({8, 8}, {13, 14});
  std::reverse(hole.begin(), hole.end());
  scan = Must(
      HatchLayer({Rectangle({0, 0}, {22, 22}), hole}, {.pattern = pattern,
                                                       .island_mm = 4,
                                                       .angle_deg = 31,
                                                       .contours = contours}));
  ToolpathLayer layer =
      AssembleLayer(1, 0.05, scan, SequentialOrder(scan.features.size()),
                    {{1000, 4000}, 200, 0.03});
  for (Exposure& e : layer.exposures) e.feature = 0;
  return layer;
}

TEST(FindFeaturesTest, FindsTheSlicersOwnFeaturesAndJumpSpeed) {
  for (const Pattern pattern :
       {Pattern::kChessboard, Pattern::kStripes, Pattern::kLines}) {
    LayerScan scan;
    const Arrangement found = FindFeatures(HatchedRing(pattern, 1, scan), {});
    const LayerScan again = found.Scan();
    const auto known = std::count_if(
        scan.features.begin(), scan.features.end(), [&](const Feature& own) {
          return std::any_of(again.features.begin(), again.features.end(),
                             [&](const Feature& other) {
                               return own.vectors == other.vectors;
                             });
        });
    // One that the hole cuts in two counts as two.
    EXPECT_GE(known, std::ssize(scan.features) - 1);
    EXPECT_EQ(found.jump_mm_s, 4000);
    EXPECT_NEAR(found.hatch_mm, 0.1, 1e-3);
  }
}

TEST(FindFeaturesTest, PartsStripesThatRunToAndFro) {
  ToolpathLayer layer;
  for (int i = 0; i < 90; ++i) {
    const int stripe = i / 30;
    const double y = 0.1 * (stripe == 1 ? 29 - i % 30 : i % 30);
    layer.exposures.push_back({0,
                               ExposureKind::kHatch,
                               {5.0 * (stripe + i % 2), y},
                               {5.0 * (stripe + 1 - i % 2), y},
                               0.01 * i,
                               0.005,
                               200,
                               0.03});
  }
  std::vector<size_t> ends;
  for (const FeatureSpan& span : FindFeatures(layer, {}).features)
    ends.push_back(span.end);
  EXPECT_THAT(ends, testing::ElementsAre(30, 60, 90));
}

TEST(FindFeaturesTest, TakesVectorsOfNoLengthInAnyRecord) {
  std::mt19937 engine(1);
  for (int trial = 0; trial < 400; ++trial) {
    ToolpathLayer layer{.styles = {{1, RecordShape::kLines},
                                   {2, RecordShape::kLines},
                                   {2, RecordShape::kOpen}}};
    for (int record = 0; record < 5; ++record) {
      const int style = engine() % 3;
      for (int left = 1 + engine() % 3; left > 0; --left) {
        const double place = layer.exposures.size();
        const double mm = 5 * (engine() % 2);
        layer.exposures.push_back({record,
                                   ExposureKind::kHatch,
                                   {0, 0.1 * place},
                                   {mm, 0.1 * place},
                                   place,
                                   mm / 1000,
                                   200,
                                   0.03,
                                   style});
      }
    }
    const Arrangement found =
        FindFeatures(layer, {.unit = static_cast<FeatureUnit>(trial % 4)});
    for (const Feature& feature : found.Scan().features)
      ASSERT_FALSE(feature.vectors.empty()) << "trial " << trial;
    Order order = SequentialOrder(found.features.size());
    std::reverse(order.begin(), order.end());
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
      return found.features[a].block < found.features[b].block;
    });
    ASSERT_TRUE(VerifyReordered(layer, Rearrange(found, order).layer).ok())
        << "trial " << trial;
  }
}

TEST(SolidOfLayerTest, IsTheSliceWithContoursOrWithout) {
  for (const int contours : {0, 1, 2}) {
    LayerScan scan;
    const ToolpathLayer layer =
        HatchedRing(Pattern::kChessboard, contours, scan);
    EXPECT_NEAR(Area(SolidOf(layer, OutlinesOf(layer), 1)), 22 * 22 - 30, 7);
  }
}

TEST(RearrangeTest, ALongPauseStaysInItsPlaceAndAShortOneMoves) {
  for (const double pause_s : {0.001, 2.0}) {
    LayerScan scan;
    ToolpathLayer given = HatchedRing(Pattern::kStripes, 1, scan);
    const size_t paused = scan.features[0].vectors.size();
    for (size_t i = 0; i < given.exposures.size(); ++i)
      given.exposures[i].start_s += i < paused ? 7 : 7 + pause_s;
    const Arrangement found = FindFeatures(given, {});
    const bool stays = pause_s > 1;
    EXPECT_EQ(found.several_blocks(), stays);
    Order order = SequentialOrder(found.features.size());
    std::swap(order[1], order[2]);
    const ToolpathLayer layer = Rearrange(found, order).layer;
    const size_t moved =
        paused + found.features[2].end - found.features[2].begin;
    EXPECT_EQ(layer.exposures[0].start_s, 7);
    EXPECT_NEAR(PausesOf(layer)[stays ? paused : moved], pause_s, 1e-9);
    EXPECT_EQ(PausesOf(layer)[stays ? moved : paused], 0);
    EXPECT_TRUE(VerifyReordered(given, layer).ok());
  }
}

TEST(VerifyReorderedTest, CatchesAnyChangeButTheOrder) {
  LayerScan scan;
  ToolpathLayer given = HatchedRing(Pattern::kStripes, 1, scan);
  given.directives = {{.syntax = Syntax::kCli, .before = 20}};
  const auto caught = [&](void (*spoil)(std::vector<Exposure>&)) {
    ToolpathLayer spoiled = given;
    spoil(spoiled.exposures);
    return !VerifyReordered(given, spoiled).ok();
  };
  EXPECT_FALSE(caught([](auto& own) { std::swap(own[5], own[15]); }));
  EXPECT_TRUE(caught([](auto& own) { std::swap(own[5], own[25]); }));
  EXPECT_TRUE(caught([](auto& own) { std::swap(own[5].from, own[5].to); }));
  EXPECT_TRUE(caught([](auto& own) { own[5].power_w += 1; }));
  EXPECT_TRUE(caught([](auto& own) { own[5].laser = 1; }));
  EXPECT_TRUE(caught([](auto& own) { own[5] = own[6]; }));
  EXPECT_TRUE(caught([](auto& own) { std::swap(own[30], own.back()); }));
}

TEST(FindFeaturesTest, ASecondPassIsABlockButASeamIsNot) {
  for (const Pattern pattern :
       {Pattern::kChessboard, Pattern::kStripes, Pattern::kLines}) {
    for (const double turn_deg : {0, 67, 90}) {
      LayerScan both;
      size_t first = 0;
      for (const double angle_deg : {10.0, 10 + turn_deg}) {
        HatchOptions options{.pattern = pattern,
                             .island_mm = 4,
                             .angle_deg = angle_deg,
                             .contours = 0};
        options.overlap_mm = 0.2;
        first = AssembleLayer(1, 1, both, SequentialOrder(both.features.size()),
                              {{1000, 4000}})
                    .exposures.size();
        const LayerScan pass =
            Must(HatchLayer({Rectangle({0, 0}, {15, 15})}, options));
        both.features.insert(both.features.end(), pass.features.begin(),
                             pass.features.end());
      }
      const Arrangement found = FindFeatures(
          AssembleLayer(1, 1, both, SequentialOrder(both.features.size()),
                        {{1000, 4000}, 200, 0.03}),
          {});
      for (const FeatureSpan& span : found.features)
        EXPECT_EQ(span.block, span.begin < first ? 0 : 1) << turn_deg;
    }
  }
}

TEST(RearrangeTest, NoJumpIsShorterThanATurnAndTheClockAgrees) {
  LayerScan scan;
  Arrangement found =
      FindFeatures(HatchedRing(Pattern::kChessboard, 0, scan), {});
  found.turn_s = 1e-3;
  Order order = SequentialOrder(found.features.size());
  std::reverse(order.begin(), order.end());
  const std::vector<Exposure> all = Rearrange(found, order).layer.exposures;
  for (size_t i = 1; i < all.size(); ++i) {
    const double mm = Distance(all[i - 1].to, all[i].from);
    ASSERT_NEAR(all[i].start_s - all[i - 1].end_s(),
                std::max(mm / 4000, mm > 0 ? 1e-3 : 0), 1e-9);
  }
  EXPECT_NEAR(LayerSeconds(found.Scan(), order, found.MeanBeam().speeds),
              EndSeconds(all), 1e-9);
}

TEST(PackedLayerTest, LosesNothingAndNoticesDamage) {
  LayerScan scan;
  ToolpathLayer layer = HatchedRing(Pattern::kLines, 1, scan);
  layer.styles = {{}, {7, RecordShape::kHole, false, true, {{"a", "b"}}}};
  layer.styles[1].tags = {{"c", "d"}};
  layer.styles[1].motion.run_in_s = 1e-4;
  layer.styles[1].role.skin = Role::kUpskin;
  layer.directives = {{.syntax = Syntax::kOvf,
                       .name = "arcs",
                       .bytes = "e",
                       .before = 2,
                       .covers = 3}};
  layer.jump_mm_s = 900;
  layer.exposures[2].laser = 3;
  layer.exposures[3].style = 1;
  layer.exposures[4].to.x = std::numbers::pi;
  std::string bytes;
  AppendPackedLayer(layer, bytes);
  const auto read = [&] {
    Cursor cursor = Must(Cursor::Open(SourceOf(bytes)));
    return ReadPackedLayer(cursor);
  };
  EXPECT_TRUE(Must(read()) == layer);
  ++bytes[99];
  EXPECT_TRUE(absl::IsDataLoss(read().status()));
}

}  // namespace
}  // namespace meltpath::planner
