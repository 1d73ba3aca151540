#include "common/formats/part.h"
#include "common/geometry/slicer.h"
#include "tests/services/planner/powder_bed/hatch/coverage.h"
#include "tests/support/support.h"

namespace meltpath::planner {
namespace {

using test::Circle;
using test::HatchesOf;
using test::LengthOf;
using test::Must;

std::vector<Vector> ShortOnes(const LayerScan& scan, double min_vector_mm) {
  std::vector<Vector> vectors = HatchesOf(scan);
  std::erase_if(vectors,
                [&](const Vector& v) { return v.length() >= min_vector_mm; });
  return vectors;
}

// Hatches with `options`, and compares with the plain hatching.
LayerScan ExpectCovered(const Region& slice, const HatchOptions& options,
                        const Skins& skins = {}) {
  HatchOptions plain = options;
  plain.min_vector_mm = plain.overlap_mm = 0;
  LayerScan scan = Must(HatchLayer(slice, options, skins));
  // A twentieth of a square hatch.
  EXPECT_LT(test::LostMm2(slice, Must(HatchLayer(slice, plain)), scan,
                          options.hatch_mm),
            5e-4);
  EXPECT_LT(Area(Difference(test::TracksOf(test::MarksOf(scan), 0.001),
                            Offset(slice, 0.002))),
            1e-9);
  for (const Feature& feature : scan.features)
    EXPECT_FALSE(feature.vectors.empty());
  return scan;
}

TEST(MinVector, AStripeTakesItsNeighboursShortPieces) {
  // A slanted side crosses the seam at x = 5.
  const Region slice = {{{0, 0}, {3, 0}, {9, 30}, {0, 30}}};
  HatchOptions options{.pattern = Pattern::kStripes, .contours = 0};
  const LayerScan plain = Must(HatchLayer(slice, options));
  ASSERT_FALSE(ShortOnes(plain, 0.5).empty());
  options.min_vector_mm = 0.5;
  const LayerScan scan = ExpectCovered(slice, options);
  EXPECT_TRUE(ShortOnes(scan, 0.5).empty());
  EXPECT_NEAR(LengthOf(HatchesOf(scan)), LengthOf(HatchesOf(plain)), 1e-6);
}

TEST(MinVector, TracksRunAlongAWallThatTheHatchingCrosses) {
  const Region wall = {Rectangle({0, 0}, {0.4, 10})};
  const LayerScan scan =
      ExpectCovered(wall, {.pattern = Pattern::kLines, .min_vector_mm = 0.5});
  const std::vector<Vector> vectors = HatchesOf(scan);
  EXPECT_TRUE(ShortOnes(scan, 0.5).empty());
  EXPECT_LT(vectors.size(), 15);
  // Two tracks fill the 0.2 mm between the contours.
  EXPECT_NEAR(LengthOf(vectors), 2 * 9.8, 2);
}

TEST(MinVector, ACurvedThinWallGetsLongerSteps) {
  const Region tube =
      Difference({Circle({0, 0}, 3, 400)}, {Circle({0, 0}, 2.92, 400)});
  ASSERT_FALSE(ShortOnes(Must(HatchLayer(tube, {})), 0.3).empty());
  const LayerScan scan = ExpectCovered(tube, {.min_vector_mm = 0.3});
  EXPECT_TRUE(ShortOnes(scan, 0.3).empty());
  EXPECT_NEAR(LengthOf(HatchesOf(scan)), 2 * std::numbers::pi * 2.96, 0.7);
}

TEST(MinVector, APinWithNoRoomKeepsItsVectors) {
  const Region pin = Fill({Circle({1, 1}, 0.22)});
  const LayerScan scan = ExpectCovered(pin, {.min_vector_mm = 0.5});
  EXPECT_EQ(HatchesOf(scan), HatchesOf(Must(HatchLayer(pin, {}))));
  EXPECT_FALSE(ShortOnes(scan, 0.5).empty());
}

TEST(MinVector, RandomShapesLoseNoAreaAndKeepHardlyAShortVector) {
  test::RandomSlices random(16);
  size_t given = 0;
  size_t left = 0;
  for (int trial = 0; trial < 108; ++trial) {
    SCOPED_TRACE(trial);
    const Region slice = random.Next();
    const HatchOptions options{
        .pattern = static_cast<Pattern>(trial % 3),
        .island_mm = random.Uniform(2, 5),
        .angle_deg = random.Uniform(-360, 360),
        .contours = trial / 3 % 3,
        .overlap_mm = trial / 9 % 2 * random.Uniform(0, 0.3),
        .min_vector_mm = random.Uniform(0.05, 0.6)};
    Skins skins;
    if (trial / 18 % 2 == 1) skins = {random.Blobs(3, 3), random.Blobs(3, 3)};
    const LayerScan scan = ExpectCovered(slice, options, skins);
    given += ShortOnes(Must(HatchLayer(slice, {.pattern = options.pattern})),
                       options.min_vector_mm)
                 .size();
    left += ShortOnes(scan, options.min_vector_mm).size();
    if (options.overlap_mm > 0) continue;
    EXPECT_LT(options.hatch_mm * LengthOf(test::MarksOf(scan)),
              1.15 * Area(slice));
  }
  // A few specks and hooks have no room.
  EXPECT_LT(left, given / 1000) << given;
}

TEST(MinVector, CorpusPartsLoseNoArea) {
  const auto corpus = test::Corpus();
  if (!corpus) GTEST_SKIP() << "MELTPATH_CORPUS is not set";
  // The artefact's pins and fins stand in its upper half.
  for (const auto& [name, share] : {std::pair("nist_test_artifact", 0.65),
                                    {"nist_test_artifact", 0.9},
                                    {"cantilever_part", 0.3},
                                    {"cantilever_support", 0.5},
                                    {"peregrine_p5_part", 0.2},
                                    {"peregrine_p5_part", 0.7}}) {
    SCOPED_TRACE(fmt::format("{} at {}", name, share));
    const std::string file = std::string(name) + ".stl";
    const Part part = test::Must(
        LoadPart(file, SourceOf(test::ReadFile(*corpus / "stl" / file)), 1));
    const Region slice =
        Slicer(part.Solid())
            .Slice(part.bounds.min.z + share * part.bounds.size().z)
            .region;
    const LayerScan scan = ExpectCovered(
        slice, {.angle_deg = 67, .overlap_mm = 0.1, .min_vector_mm = 0.3});
    Region roomy;
    for (const Region& piece : Pieces(slice)) {
      const Box box = Bounds(piece);
      if (std::max(box.width(), box.height()) > 0.4)
        roomy.insert(roomy.end(), piece.begin(), piece.end());
    }
    EXPECT_TRUE(Intersection(test::TracksOf(ShortOnes(scan, 0.3), 0.01), roomy)
                    .empty());
  }
}

}  // namespace
}  // namespace meltpath::planner
