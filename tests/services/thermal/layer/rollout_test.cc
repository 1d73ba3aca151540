#include "services/thermal/layer/rollout.h"

#include <cmath>

#include "services/thermal/layer/coupling_fit.h"
#include "services/thermal/layer/surface.h"
#include "tests/heat/layers.h"
#include "tests/support/support.h"

namespace meltpath::thermal {
namespace {

using test::BuildModel;
using test::IsBadInput;

TEST(GreedyTest, EachChoiceLeavesTheLeastVariance) {
  const LayerModel model =
      BuildModel(test::OnPlate(test::Islands(5, 4, 2.5), 0.1));
  const Order greedy = GreedyOrder(model);
  const OrderTrace chosen = Evaluate(model, greedy);
  for (int place = 0; place < model.features(); ++place) {
    for (int other = place + 1; other < model.features(); ++other) {
      Order order = greedy;
      std::swap(order[place], order[other]);
      EXPECT_GE(Evaluate(model, order).nonuniformity_k[place],
                chosen.nonuniformity_k[place] * 0.998);
    }
  }
}

// Islands of which each laser has a half.
LayerProblem TwoLasers() {
  LayerProblem problem = test::OnPlate(test::Islands(6, 4, 2.5), 0.1);
  for (int f = 0; f < 24; ++f)
    problem.beams.push_back({f / 12, problem.power_w, problem.speeds});
  return problem;
}

TEST(LasersTest, WorkAtOnceAndEachAtItsOwnBeam) {
  LayerProblem problem = TwoLasers();
  const Order order = SequentialOrder(24);
  const LayerModel together = BuildModel(problem);
  problem.beams.clear();
  const LayerModel alone = BuildModel(problem);
  EXPECT_NEAR(together.Timetable(order).back().end_s,
              alone.Timetable(order)[11].end_s, 1e-9);

  // The plate is insulated, so its heat follows the energy.
  problem = TwoLasers();
  problem.beams[0].power_w *= 3;
  problem.beams[0].speeds.mark_mm_s *= 1.5;
  problem.beams[12].not_before_s = 7;
  const LayerModel uneven = BuildModel(problem);
  EXPECT_NEAR(uneven.FreshHeat(0) / together.FreshHeat(0), 2, 0.25);
  EXPECT_NEAR(uneven.Timetable(order).back().end_s,
              7 + together.Timetable(order).back().end_s, 1e-9);
}

TEST(LasersTest, GreedyOrdersBothAndKeepsTheirBlocks) {
  const LayerModel model = BuildModel(TwoLasers());
  Front front{.upwind_mm = std::vector<double>(24)};
  for (int f = 0; f < 24; ++f) front.blocks.push_back(f / 12);
  const Order order = GreedyOrder(model, INFINITY, front);
  ASSERT_OK(CheckOrder(model, order));
  EXPECT_EQ(*std::max_element(order.begin(), order.begin() + 12), 11);
  EXPECT_LT(Evaluate(model, order).MeanNonuniformity(),
            0.8 * Evaluate(model, SequentialOrder(24)).MeanNonuniformity());
}

TEST(GreedyTest, LargeLayersKeepMostOfTheGain) {
  const LayerModel model =
      BuildModel(test::OnPlate(test::Islands(30, 30, 2), 0.1));
  const Order order = GreedyOrder(model);
  ASSERT_OK(CheckOrder(model, order));
  EXPECT_LT(Evaluate(model, order).MeanNonuniformity(),
            0.17 * Evaluate(model, SequentialOrder(900)).MeanNonuniformity());
}

TEST(GreedyTest, ReachShortensTheJumps) {
  const LayerModel model = BuildModel(test::Islands(12, 12, 3));
  const auto& features = model.problem().features;
  const auto long_jumps = [&](const Order& order) {
    int count = 0;
    for (size_t i = 1; i < order.size(); ++i) {
      count += Distance(features[order[i - 1]].exit(),
                        features[order[i]].entry()) > 9;
    }
    return count;
  };
  const Order near = GreedyOrder(model, 9);
  EXPECT_OK(CheckOrder(model, near));
  EXPECT_LT(long_jumps(near), 15);
  EXPECT_GT(long_jumps(GreedyOrder(model)), 100);
}

TEST(CouplingTest, PredictsTheVarianceOnAPlate) {
  const LayerModel model =
      BuildModel(test::OnPlate(test::Islands(6, 5, 2.5), 0.1));
  const Order order = GreedyOrder(model);
  const OrderTrace trace = Evaluate(model, order);
  const Coupling coupling = FitCoupling(model, order);
  const double seconds = model.layout().mean_feature_s;
  for (int k = 0; k < model.features(); ++k) {
    double variance = 0;
    for (int i = 0; i <= k; ++i) {
      for (int j = 0; j <= i; ++j) {
        for (int r = 0; r < kCouplingRates; ++r) {
          variance +=
              (i == j ? 1 : 2) *
              coupling.amplitudes_k2[Coupling::Offset(i, j) + r] *
              std::exp(-coupling.rates_per_s[r] * (2 * k - i - j) * seconds);
        }
      }
    }
    EXPECT_NEAR(std::sqrt(variance) / trace.nonuniformity_k[k], 1, 0.05) << k;
  }
}

TEST(SurfaceMapTest, ShowsTheLastIslandHotAndPowderBlank) {
  LayerProblem problem = test::Islands(4, 2, 4);
  problem.features.pop_back();
  problem.strata[0].solid = {
      {{0, 0}, {16, 0}, {16, 4}, {12, 4}, {12, 8}, {0, 8}}};
  const report::Raster map = DrawSurface(BuildModel(problem), Order{4, 2});
  ASSERT_EQ(map.columns, kMapPixels);
  ASSERT_EQ(map.rows, kMapPixels / 2);
  const auto at = [&](double x, double y) {
    return map.values[static_cast<int>(y / map.pixel_mm) * map.columns +
                      static_cast<int>(x / map.pixel_mm)];
  };
  EXPECT_TRUE(std::isnan(at(14, 6)));
  EXPECT_GT(at(10, 2), at(2, 6) + 50);
  EXPECT_GT(at(2, 6), at(0.2, 0.2) + 20);
  EXPECT_NEAR(at(0.2, 0.2), 300, 5);
}

TEST(SurfaceMapTest, AgreesWithTheScoreLateInALargeLayer) {
  const LayerModel model = BuildModel(test::Islands(16, 16, 3));
  Order order = SequentialOrder(model.features());
  const double scored_k = Evaluate(model, order).nonuniformity_k[199];
  order.resize(200);
  const report::Raster map = DrawSurface(model, order);
  double sum = 0;
  double squares = 0;
  for (const double kelvin : map.values) {
    sum += kelvin;
    squares += kelvin * kelvin;
  }
  const double count = map.values.size();
  // Interpolating between cells smooths the newest island a little.
  EXPECT_NEAR(std::sqrt(squares / count - sum * sum / count / count), scored_k,
              0.15 * scored_k);
}

TEST(LayerModelTest, NamesFaultsInOrders) {
  const LayerModel model = BuildModel(test::Islands(3, 1, 2));
  EXPECT_TRUE(IsBadInput(CheckOrder(model, Order{0, 1}), "has 2 features"));
  EXPECT_TRUE(
      IsBadInput(CheckOrder(model, Order{0, 1, 1}), "1 is named twice"));
  EXPECT_TRUE(IsBadInput(CheckOrder(model, Order{0, 1, 3}), "no feature 3"));
}

TEST(LayerModelTest, RefusesBadProblemsBeforeAllocating) {
  const auto refusal = [](auto spoil) {
    LayerProblem problem = test::Islands(20, 20, 5);
    spoil(problem);
    return ChooseLayout(problem).status();
  };
  EXPECT_TRUE(IsBadInput(refusal([](auto& p) { p.cell_mm = 0.001; }),
                         "larger cell_mm"));
  EXPECT_TRUE(IsBadInput(refusal([](auto& p) { p.speeds.mark_mm_s = 0; }),
                         "speed_mm_s is 0"));
  EXPECT_TRUE(
      IsBadInput(refusal([](auto& p) { p.power_w = NAN; }), "power_w is nan"));
  EXPECT_TRUE(IsBadInput(
      refusal([](auto& p) { p.features[7].vectors.clear(); }), "feature 7"));
  EXPECT_TRUE(
      IsBadInput(refusal([](auto& p) { p.strata[0].solid[0][1].x = INFINITY; }),
                 "stratum 0"));
  EXPECT_TRUE(IsBadInput(refusal([](auto& p) { p.strata[0].solid.clear(); }),
                         "no area"));
}

TEST(LayerModelTest, StopsWhenAsked) {
  const LayerProblem problem = test::Islands(6, 6, 3);
  std::stop_source stop;
  stop.request_stop();
  EXPECT_TRUE(absl::IsCancelled(
      LayerModel::Build(problem, test::Must(ChooseLayout(problem)),
                        VectorKernels(), stop.get_token())
          .status()));
}

TEST(LayerModelTest, SmallFeaturesFarApartStayCheap) {
  LayerProblem problem = test::Lines(3, 0.3);
  problem.strata[0].solid.push_back(Rectangle({900, 900}, {900.1, 900.3}));
  problem.features.push_back({{{{900.05, 900}, {900.05, 900.3}}}});
  const LayerModel model = BuildModel(problem);
  EXPECT_LT(model.layout().bytes, 32 << 20);
  EXPECT_GT(Evaluate(model, GreedyOrder(model)).peak_k, 300);
}

}  // namespace
}  // namespace meltpath::thermal
