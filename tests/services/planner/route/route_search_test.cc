#include "common/route/disassembly.h"
#include "common/route/judge.h"
#include "services/planner/route/fibre_search.h"
#include "services/planner/route/metal_search.h"
#include "services/planner/route/wireframe_search.h"
#include "tests/graphs/graphs.h"
#include "tests/support/support.h"

namespace meltpath::planner {
namespace {

using test::Must;
using testing::IsEmpty;

route::Verdict Judged(const route::Problem& problem,
                      const route::Steps& steps) {
  route::Verdict verdict =
      Must(Judge(problem, route::RouteOf(problem.graph, steps)));
  EXPECT_THAT(verdict.faults, IsEmpty());
  return verdict;
}

TEST(FibreSearchTest, TheShortestWalkOfAStarLeavesOutItsTwoLongestReturns) {
  const Graph star({{0, 0, 0}, {1, 0, 0}, {0, 2, 0}, {-3, 0, 0}, {0, -4, 0}},
                   std::vector<NodePair>{{0, 1}, {0, 2}, {0, 3}, {0, 4}});
  EXPECT_DOUBLE_EQ(ShortestWalkMm(star), 10 + 1 + 2);
  EXPECT_EQ(Judged({route::Process::kFibre, star}, SearchFibre(star, 20))
                .sharp_turns.size(),
            2);
}

TEST(FibreSearchTest, CoversAnyWebInOneStrokeAndTradesLengthForTurns) {
  for (uint32_t seed = 0; seed < 20; ++seed) {
    const route::Problem web = test::Web(2 + seed % 7, 2 + seed % 5, seed);
    const route::Verdict shortest = Judged(web, SearchFibre(web.graph, 0));
    const route::Verdict smooth = Judged(web, SearchFibre(web.graph, 20));
    EXPECT_NEAR(shortest.print_mm, ShortestWalkMm(web.graph), 1e-3) << seed;
    EXPECT_LE(smooth.sharp_turns.size(),
              std::min<size_t>(shortest.sharp_turns.size(), 1))
        << seed;
  }
}

TEST(FibreSearchTest, OpensARing) {
  const Graph ring({{0, 0, 0}, {9, 0, 0}, {9, 9, 0}, {0, 9, 0}},
                   std::vector<NodePair>{{0, 1}, {1, 2}, {2, 3}, {3, 0}});
  EXPECT_EQ(Judged({route::Process::kFibre, ring}, SearchFibre(ring, 0)).prints,
            4);
}

TEST(WireframeSearchTest, SagsLessAndTravelsLessThanBuildingByHeight) {
  const route::Problem tower = test::Tower(8, 8, 9);
  const route::Verdict plain =
      Judged(tower, Must(ReachableOrder(tower, route::Reach(tower),
                                        route::Heights(tower.graph))));
  const route::Verdict found =
      Judged(tower, Must(SearchWireframe(tower, {}, [](double) {})));
  EXPECT_LE(found.PeakSagMm(), plain.PeakSagMm() * 1.01);
  EXPECT_LE(found.PeakSagMm(), found.sag_mm.back() * 1.02);
  EXPECT_LT(found.travels, 0.7 * plain.travels);
}

TEST(MetalSearchTest, VisitsEachNodeOnceWithinTheJumps) {
  for (const int radius : {1, 2, 7, 24, 40}) {
    const route::Problem washer = test::Washer(radius);
    for (const int jumps : {30, 60}) {
      for (const route::Steps& steps :
           SearchMetal(washer, {.max_jumps = jumps}))
        EXPECT_LE(Judged(washer, steps).travels, jumps) << radius;
    }
    Judged(washer, Zigzag(washer.pixels));
    Judged(washer, Chessboard(washer.pixels));
  }
}

TEST(MetalSearchTest, ARectangleNeedsNoJump) {
  route::Problem plate{route::Process::kMetal};
  std::vector<Point3> nodes(63);
  for (int i = 0; i < 9 * 7; ++i)
    nodes[i] = {0.1 * (i % 9), 0.1 * std::floor(i / 9.0), 0};
  plate.pixels = Must(FindPixels(nodes));
  plate.graph = Graph(nodes, PixelEdges(plate.pixels));
  for (const route::Steps& steps : SearchMetal(plate, {}))
    EXPECT_EQ(Judged(plate, steps).travels, 0);
}

}  // namespace
}  // namespace meltpath::planner
