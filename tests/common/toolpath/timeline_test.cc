#include "common/toolpath/timeline.h"

#include "common/toolpath/checks.h"
#include "tests/support/support.h"

namespace meltpath {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

// Marks of 1 s between these points, in pairs, and not yet timed.
ToolpathLayer Marks(const std::vector<Point>& points,
                    const Motion& motion = {}) {
  ToolpathLayer layer{.styles = {{.motion = motion}}, .jump_mm_s = 10};
  for (size_t i = 0; i < points.size(); i += 2)
    layer.exposures.push_back({.from = points[i],
                               .to = points[i + 1],
                               .duration_s = 1,
                               .power_w = 1,
                               .sigma_mm = 1});
  return layer;
}

std::vector<double> Starts(ToolpathLayer layer) {
  Retime(layer, std::vector<double>(layer.exposures.size()));
  std::vector<double> starts_s;
  starts_s.reserve(layer.exposures.size());
  for (const Exposure& e : layer.exposures) starts_s.push_back(e.start_s);
  return starts_s;
}

auto AreNear(const std::vector<double>& values) {
  return Pointwise(DoubleNear(1e-12), values);
}

// A jump of 1 mm, a slight bend, and a right angle.
std::vector<Point> Bends() {
  return {{0, 0}, {5, 0}, {5, 1}, {0, 1}, {0, 1}, {-5, 2}, {-5, 2}, {-4, 7}};
}

TEST(TimelineTest, JumpsTakeTheirDelaysAndCornersTheirs) {
  EXPECT_THAT(Starts(Marks(Bends())), AreNear({0, 1.1, 2.1, 3.1}));
  EXPECT_THAT(Starts(Marks(Bends(), {.jump_mm_s = 2,
                                     .jump_delay_s = 0.02,
                                     .mark_delay_s = 0.03,
                                     .polygon_delay_s = 0.001})),
              AreNear({0, 1.55, 2.551, 3.552}));
  EXPECT_THAT(Starts(Marks(Bends(), {.turn_s = 0.3})),
              AreNear({0, 1.3, 2.3, 3.3}));
}

TEST(TimelineTest, SkywritingSwingsOutAtJumpsAndAtSharpCorners) {
  EXPECT_THAT(
      Starts(Marks(Bends(),
                   {.run_in_s = 0.2, .run_out_s = 0.1, .corner_cosine = 0.5})),
      AreNear({0, 1.4, 2.4, 3.7}));
}

TEST(TimelineTest, EachLaserHasItsOwnClockAndItsOwnPauses) {
  ToolpathLayer layer = Marks(
      {{0, 0}, {5, 0}, {90, 0}, {95, 0}, {5, 1}, {0, 1}, {95, 2}, {90, 2}});
  layer.exposures[1].laser = layer.exposures[3].laser = 1;
  EXPECT_THAT(Starts(layer), AreNear({0, 0, 1.1, 1.2}));
  Retime(layer, std::vector<double>{0, 4, 0, 0});
  EXPECT_DOUBLE_EQ(EndSeconds(layer.exposures), 6.2);
  EXPECT_THAT(PausesOf(layer), ElementsAre(0, 4, 0, 0));
  layer.directives = {{.syntax = Syntax::kOvf, .pause_s = 3, .laser = 1}};
  EXPECT_THAT(PausesOf(layer, Syntax::kOvf), ElementsAre(0, 1, 0, 0));
  layer.jump_mm_s.reset();
  EXPECT_NEAR(JumpSpeedMmS(layer), 10, 1e-9);
}

TEST(TimelineTest, OnlyDifferentLasersMayOverlap) {
  std::vector<Exposure> path = Marks(Bends()).exposures;
  path[1].laser = 1;
  PathCheck check;
  ASSERT_OK(check.Next(path[0]));
  ASSERT_OK(check.Next(path[1]));
  EXPECT_TRUE(test::IsBadInput(check.Next(path[2]), "not overlap"));
}

}  // namespace
}  // namespace meltpath
