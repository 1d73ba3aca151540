#include "common/toolpath/chains.h"

#include "tests/support/support.h"

namespace meltpath {
namespace {

TEST(ChainsTest, FindsLoopsAndOpenChainsAmongLooseLines) {
  ToolpathLayer layer;
  const auto draw = [&](const std::vector<Point>& points) {
    for (size_t i = 1; i < points.size(); ++i)
      layer.exposures.push_back({.from = points[i - 1], .to = points[i]});
  };
  draw({{9, 9}, {8, 8}, {7, 8}});
  // Two loops from one point, of which the first repeats a point and misses its
  // start.
  draw({{0, 0}, {2, 0}, {2, 0}, {2, 2}, {0, 0.01}});
  draw({{0, 0}, {-2, 0}, {-2, -2}, {0, 0}});
  // There and back.
  draw({{5, 0}, {6, 0}, {7, 0}, {5, 0}});
  std::vector<std::tuple<size_t, size_t, bool>> found;
  for (const Chain& chain : FindChains(layer))
    found.emplace_back(chain.begin, chain.end, chain.closed);
  EXPECT_THAT(found, testing::ElementsAre(std::tuple(2, 6, true),
                                          std::tuple(6, 9, true),
                                          std::tuple(9, 12, false)));
  layer.exposures[7].laser = 1;
  EXPECT_EQ(FindChains(layer).size(), 2);
}

}  // namespace
}  // namespace meltpath
