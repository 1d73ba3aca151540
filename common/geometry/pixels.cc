#include "common/geometry/pixels.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace meltpath {

void ForEachPixel(const Region& region, Point corner, double pixel_mm,
                  const std::function<void(int, int)>& visit) {
  // In these units, the middles of pixels are whole numbers.
  const auto local = [&](Point p) {
    return Point{(p.x - corner.x) / pixel_mm - 0.5,
                 (p.y - corner.y) / pixel_mm - 0.5};
  };
  std::vector<std::pair<int, double>> crossings;
  for (const Ring& ring : region) {
    for (size_t i = 0; i < ring.size(); ++i) {
      Point low = local(ring[i]);
      Point high = local(ring[(i + 1) % ring.size()]);
      if (low.y > high.y) std::swap(low, high);
      for (int row = std::ceil(low.y); row < high.y; ++row) {
        crossings.emplace_back(
            row, low.x + (high.x - low.x) * (row - low.y) / (high.y - low.y));
      }
    }
  }
  std::sort(crossings.begin(), crossings.end());
  constexpr double kRounding = 1e-7;
  for (size_t i = 0; i + 1 < crossings.size(); i += 2) {
    const int last = std::floor(crossings[i + 1].second + kRounding);
    for (int column = std::floor(crossings[i].second + kRounding) + 1;
         column <= last; ++column) {
      visit(column, crossings[i].first);
    }
  }
}

bool Contains(const Region& region, Point p) {
  bool inside = false;
  for (const Ring& ring : region) {
    for (size_t i = 0, j = ring.size() - 1; i < ring.size(); j = i++) {
      const Point a = ring[i];
      const Point b = ring[j];
      inside ^= (a.y > p.y) != (b.y > p.y) &&
                p.x < a.x + (b.x - a.x) * (p.y - a.y) / (b.y - a.y);
    }
  }
  return inside;
}

}  // namespace meltpath
