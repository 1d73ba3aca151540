#include <numbers>

#include "common/route/judge.h"
#include "services/trainer/route/move_learner.h"
#include "tests/graphs/graphs.h"
#include "tests/support/support.h"

namespace meltpath::trainer {
namespace {

State RandomState(int nodes, Draws& draws) {
  State state{nodes};
  for (int row = 0; row < nodes; ++row) {
    for (int column = row + 1; column < nodes; ++column) {
      if (draws.Below(4) > 0) continue;
      state.entries.push_back({row, column});
      for (float& value : state.entries.back().values) value = draws.Uniform();
    }
  }
  return state;
}

TEST(GraphNetworkTest, GradientsMatchCentralDifferences) {
  Draws draws(2);
  GraphNetwork network(21);
  const State state = RandomState(13, draws);
  std::vector<float> weights = network.RandomWeights(draws);
  for (float& weight : weights) weight = 2 * weight + 0.02F;
  std::vector<float> gradient(weights.size());
  network.Forward(weights, state);
  network.Backward(weights, state, 5, 1, gradient);
  int checked = 0;
  int wrong = 0;
  for (size_t i = 0; i < weights.size(); ++i) {
    const auto value = [&](float step) {
      std::vector<float> moved = weights;
      moved[i] += step;
      network.Forward(moved, state);
      return network.Value(moved, 5);
    };
    const float difference = (value(1e-3) - value(-1e-3)) / 2e-3;
    checked += std::abs(difference) > 0.02 ? 1 : 0;
    // A step may cross the kink of a ReLU.
    wrong +=
        std::abs(difference - gradient[i]) > 0.02 * std::abs(difference) + 2e-3
            ? 1
            : 0;
  }
  EXPECT_GT(checked, 500);
  EXPECT_LE(wrong, checked / 100);
}

TEST(FlattenTest, UnrollsACylinderWithoutDistortion) {
  const route::Problem tower = test::Tower(24, 7, 0);
  const route::LocalGraph local(tower.graph, 3 * 24, {}, 3, 100);
  const Graph& patch = local.graph();
  const std::vector<Point> flat = Flatten(patch, 1, patch.at(0));
  EXPECT_EQ(flat[0], Point());
  EXPECT_NEAR(Distance(flat[1], {-1, 0}), 0, 1e-12);
  const double unit_mm = Length(patch.at(1) - patch.at(0));
  for (int edge = 0; edge < patch.edges(); ++edge) {
    EXPECT_NEAR(
        unit_mm *
            Distance(flat[patch.ends(edge)[0]], flat[patch.ends(edge)[1]]) /
            patch.LengthMm(edge),
        1, 0.02);
  }
}

TEST(FlattenTest, ProjectsALattice) {
  const Graph cross({{5, 5, 5}, {5, 5, 3}, {5, 7, 5}, {5, 3, 5}},
                    std::vector<NodePair>{{0, 1}, {0, 2}, {0, 3}});
  const std::vector<Point> flat = Flatten(cross, 1, {1, 0, 0});
  EXPECT_NEAR(Distance(flat[1], {-1, 0}) + Distance(flat[2], {0, -1}) +
                  Distance(flat[3], {0, 1}),
              0, 1e-9);
}

TEST(EncoderTest, LikePlacesGiveTheSameStateAndThePlanesRememberTwoMoves) {
  std::vector<State> states;
  std::vector<State> after;
  const route::Problem washer = test::Washer(40);
  const auto straight_on = [&](const route::Lookahead& ahead) {
    const std::vector<int>& trail = ahead.walk.trail();
    const auto step = [&](size_t back) {
      return washer.graph.at(trail[trail.size() - back]) -
             washer.graph.at(trail[trail.size() - back - 1]);
    };
    route::Decision decision{ahead.first[0]};
    for (const Link move : ahead.first) {
      if (trail.size() > 1 &&
          Dot(step(1), washer.graph.at(move.node) -
                           washer.graph.at(trail.back())) > 1e-3)
        decision.move = move;
    }
    if (ahead.walk.steps().size() < 60 && trail.size() > 4 &&
        ahead.local.graph().nodes() == 13 && Dot(step(1), step(2)) > 1e-3) {
      states.push_back(Encoder(ahead).Encode({}));
      after.push_back(Encoder(ahead).Encode({&decision.move, 1}));
    }
    return decision;
  };
  ASSERT_OK(PlanLocally(washer, {.rings = 2, .seed = 1}, straight_on));
  ASSERT_GT(states.size(), 3);
  EXPECT_NEAR(Similarity(states[0], states[2]), 1, 1e-5);
  std::array<float, kPlanes> sums{};
  for (const State::Entry& entry : after[0].entries) {
    for (int plane = 0; plane < kPlanes; ++plane)
      sums[plane] += entry.values[plane];
  }
  EXPECT_NEAR(sums[1] - sums[0], 1, 1e-4);
  EXPECT_NEAR(sums[2] - sums[0], 2, 1e-4);
}

TEST(PriorsTest, DropsTheTwinThatIsCloserToTheRest) {
  const auto prior = [](float value) {
    return Prior{{2, {{0, 1, {value, 0, 0}}}}, {value}};
  };
  Priors priors(2);
  for (const float value : {0.0F, 0.1F, 1.0F}) priors.Add(prior(value));
  ASSERT_EQ(priors.all().size(), 2);
  EXPECT_EQ(priors.MostLike(prior(0.2).state)->weights[0], 0);
  EXPECT_NEAR(Similarity(prior(0).state, prior(1).state),
              1 / (1 + 0.2 * std::numbers::sqrt2), 1e-7);
}

TEST(MoveLearnerTest, MostlyMakesTheMoveOfBruteForceAndKeepsItsStoppingRule) {
  for (const route::Problem& problem :
       {test::Web(5, 5, 1), test::Tower(6, 4, 4)}) {
    Priors priors(10);
    MoveLearner learner(StateSize(problem.process, 3), 120, 0, priors);
    int agreed = 0;
    const route::LocalPlan plan = test::Must(
        PlanLocally(problem, {.rings = 3}, [&](const route::Lookahead& ahead) {
          const route::Decision decision = learner.Choose(ahead);
          EXPECT_EQ(decision.trials,
                    std::max<int64_t>(120, decision.best_trial + 15));
          agreed += decision.move.edge == BruteForce(ahead).move.edge ? 1 : 0;
          return decision;
        }));
    EXPECT_GE(agreed, 0.9 * plan.decisions);
    EXPECT_EQ(priors.all().size(), 10);
  }
}

}  // namespace
}  // namespace meltpath::trainer
