#include "common/toolpath/chains.h"

namespace meltpath {
namespace {

bool Touch(Point a, Point b) {
  return std::abs(a.x - b.x) < kFileRoundingMm &&
         std::abs(a.y - b.y) < kFileRoundingMm;
}

}  // namespace

std::vector<Chain> FindChains(const ToolpathLayer& layer) {
  // A loop of less is a line there and back, or a mere rounding.
  constexpr double kLeastAreaMm2 = 4 * kFileRoundingMm * kFileRoundingMm;
  const std::vector<Exposure>& all = layer.exposures;
  std::vector<Chain> chains;
  for (size_t begin = 0; begin < all.size();) {
    const Exposure& first = all[begin];
    const auto joins = [&](size_t i) {
      return i < all.size() && Touch(all[i - 1].to, all[i].from) &&
             all[i].laser == first.laser;
    };
    Chain chain{begin, begin + 1, false};
    int lines = HasLength(first) ? 1 : 0;
    double area_mm2 = 0;
    for (; !chain.closed && joins(chain.end); ++chain.end) {
      const Exposure& e = all[chain.end];
      lines += HasLength(e) ? 1 : 0;
      area_mm2 += ((e.from.x - first.from.x) * (e.to.y - first.from.y) -
                   (e.from.y - first.from.y) * (e.to.x - first.from.x)) /
                  2;
      chain.closed =
          Touch(e.to, first.from) && std::abs(area_mm2) > kLeastAreaMm2;
    }
    // The last lines of a loop may be shorter than the rounding.
    while (chain.closed && joins(chain.end) &&
           Touch(all[chain.end].to, first.from))
      ++chain.end;
    if (lines >= 3) chains.push_back(chain);
    begin = chain.end;
  }
  return chains;
}

}  // namespace meltpath
