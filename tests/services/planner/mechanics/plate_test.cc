#include "services/thermal/layer/plate/plate_heat.h"
#include "tests/services/planner/mechanics/scanned_plate.h"
#include "tests/support/support.h"

namespace meltpath::mechanics {
namespace {

const Alloy kSteady{{300, 1500}, {{100e3, 500}, {100e3, 500}}, 0.3, 1e-5, 1900};
const PlateGrid kBar{{{0, 0}, {12, 3}}, 12, 4, {0.1, 0.1}};

absl::Status HeatAll(PlateSolver& solver, const PlateGrid& grid,
                     std::initializer_list<float> kelvins) {
  absl::Status status;
  for (const float kelvin : kelvins)
    status.Update(solver.Step(std::vector<float>(grid.points(), kelvin)));
  return status;
}

TEST(PlateSolverTest, ARestrainedBarThatYieldsWhenHotIsLeftInTension) {
  // It yields at 500 K above the start, and again on the way back from 1,000 K
  // above.
  for (const auto& [rise_k, expected_mpa] :
       {std::pair{400, 0}, {700, 200}, {1150, 500}}) {
    PlateSolver solver(kBar, kSteady, 300, Fixture::kEnds, {.tolerance = 1e-7});
    ASSERT_TRUE(HeatAll(solver, kBar, {300.0F + rise_k}).ok());
    EXPECT_NEAR(solver.stresses_mpa()[17][0] + solver.stresses_mpa()[17][1],
                -std::min(rise_k, 500), 0.01);
    ASSERT_TRUE(HeatAll(solver, kBar, {300}).ok());
    for (const Tensor& stress : solver.stresses_mpa()) {
      EXPECT_NEAR(stress[0] + stress[1], expected_mpa, 0.01);
      EXPECT_NEAR(stress[0] - stress[1], 0, 0.01);
    }
    ASSERT_TRUE(solver.Release().ok());
    EXPECT_NEAR(VonMises(solver.stresses_mpa()[17]), 0, 0.01);
  }
}

TEST(PlateSolverTest, MeltingErasesStressAndWhatCameBefore) {
  Alloy strong = kSteady;
  strong.strengths = {{100e3, 5000}, {100e3, 5000}};
  PlateSolver solver(kBar, strong, 300, Fixture::kAllEdges);
  ASSERT_TRUE(HeatAll(solver, kBar, {1000, 1900}).ok());
  EXPECT_EQ(VonMises(solver.stresses_mpa()[17]), 0);
  ASSERT_TRUE(HeatAll(solver, kBar, {1400}).ok());
  EXPECT_NEAR(solver.stresses_mpa()[17][0], 100e3 * 1e-5 * 500 / 0.7, 0.01);
}

TEST(PlateSolverTest, AShrunkTopLayerCurvesThePlateAsABimetal) {
  const PlateGrid grid{{{0, 0}, {10, 7}}, 10, 14, {0.1, 0.15, 0.25}};
  std::vector<float> kelvin(grid.points(), 300);
  std::fill_n(kelvin.begin(), grid.cells(), 200);
  // 6 e t (h - t) / h^3, whether it was held meanwhile or not.
  const double curvature = 6 * 1e-3 * 0.1 * 0.4 / 0.125;
  for (const Fixture fixture : {Fixture::kFree, Fixture::kAllEdges}) {
    PlateSolver solver(grid, kSteady, 300, fixture);
    ASSERT_TRUE(solver.Step(kelvin).ok());
    ASSERT_TRUE(solver.Release().ok());
    const std::vector<double> mm = solver.HeightsMm();
    EXPECT_NEAR((mm[33] - 2 * mm[34] + mm[35]) / curvature, 1, 1e-5);
    EXPECT_NEAR((mm[0] - 2 * mm[10] + mm[20]) / 0.25 / curvature, 1, 1e-5);
  }
}

TEST(PlateSolverTest, AStepThatDoesNotConvergeIsCutAndThenFailsWithItsPlace) {
  const PlateGrid grid{{{0, 0}, {12, 12}}, 12, 12, {0.1, 0.2}};
  std::vector<float> kelvin(grid.points(), 300);
  for (const int cell : {40, 41, 52, 53, 184, 185, 196, 197})
    kelvin[cell] = 1890;
  PlateSolver patient(grid, kSteady, 300, Fixture::kFree,
                      {.tolerance = 1e-3, .iterations = 6, .cuts = 12});
  std::vector<float> rough_k(grid.points());
  for (size_t i = 0; i < rough_k.size(); ++i)
    rough_k[i] = 300 + 150 * (i * i % 11);
  EXPECT_TRUE(patient.Step(rough_k).ok());
  EXPECT_GT(patient.cut_steps(), 0);
  const absl::Status failed =
      PlateSolver(grid, kSteady, 300, Fixture::kFree,
                  {.tolerance = 1e-9, .iterations = 3, .cuts = 1})
          .Step(kelvin);
  EXPECT_THAT(std::string(failed.message()),
              testing::ContainsRegex(
                  "does not come to rest.* near \\([3-6].5, [2-5].5\\) mm"));
}

TEST(PlateSolverTest, AgreesWithCalculixOnAScannedPlate) {
  const test::ScannedPlate plate(12, 14);
  const test::PlateOutcome ours = plate.Ours();
  const test::PlateOutcome theirs = plate.Calculix();
  EXPECT_GT(theirs.mean_mpa, 50);
  EXPECT_NEAR(ours.mean_mpa / theirs.mean_mpa, 1, 0.1);
  EXPECT_NEAR(ours.distortion_mm / theirs.distortion_mm, 1, 0.1);
}

TEST(PlateHeatTest, KeepsTheBeamsEnergyAndSpreadsItAtTheDiffusivity) {
  const PlateGrid grid{{{-10, -10}, {10, 10}}, 40, 50, {0.05, 0.1, 0.2}};
  const Material material{4430, 700, 20, 1923, 0.4};
  thermal::PlateHeat heat(
      grid, material, 300,
      {{0, ExposureKind::kHatch, {-1, 0}, {1, 0}, 1000, 0.002, 200, 0.03}});
  const auto moment = [&](int power) {
    double sum = 0;
    for (size_t i = 0; i < grid.points(); ++i)
      sum += (heat.temperatures_k()[i] - 300) *
             grid.plies_mm[i / grid.cells()] *
             std::pow(grid.Centre(i % grid.cells()).y, power);
    return sum * 0.2 * material.capacity_j_mm3_k();
  };
  const std::vector<float> peaks_k = heat.Advance(1000.05, {});
  EXPECT_NEAR(moment(0), 0.16, 1e-8);
  // Rykalin's peak under a fast line, at the top ply's middle, on top of the
  // cell's own heat.
  const double flash_k = 0.2342 * 0.08 / material.capacity_j_mm3_k() /
                         (0.025 * 0.025 + 0.03 * 0.03);
  EXPECT_NEAR(peaks_k[1020] - 300, flash_k, 0.1 * flash_k);
  const double before = moment(2);
  heat.Advance(1000.25, {});
  EXPECT_NEAR((moment(2) - before) / 0.16,
              2 * material.diffusivity_mm2_s() * 0.2, 1e-3);
}

TEST(PlateHeatTest, KeepsTheEnergyOfLasersThatFireTogether) {
  const PlateGrid grid{{{-10, -10}, {10, 10}}, 40, 50, {0.05, 0.1, 0.2}};
  const Material material{4430, 700, 20, 1923, 0.4};
  thermal::PlateHeat heat(
      grid, material, 300,
      {{0, ExposureKind::kHatch, {-5, 0}, {5, 0}, 0, 0.01, 200, 0.03},
       {1, ExposureKind::kHatch, {0, 4}, {2, 4}, 0.001, 0.002, 100, 0.03, 0, 1},
       {2,
        ExposureKind::kHatch,
        {0, 6},
        {9, 6},
        0.004,
        0.009,
        100,
        0.03,
        0,
        1}});
  const auto joules_at = [&](double seconds) {
    heat.Advance(seconds, {});
    double sum = 0;
    for (size_t i = 0; i < grid.points(); ++i)
      sum += (heat.temperatures_k()[i] - 300) * grid.plies_mm[i / grid.cells()];
    return sum * 0.2 * material.capacity_j_mm3_k();
  };
  EXPECT_NEAR(joules_at(0.005), 0.4 * (1 + 0.2 + 0.1), 1e-8);
  EXPECT_NEAR(joules_at(0.02), 0.4 * (2 + 0.2 + 0.9), 1e-8);
}

}  // namespace
}  // namespace meltpath::mechanics
