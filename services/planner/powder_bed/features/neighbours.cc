#include "common/geometry/segment_grid.h"
#include "services/planner/powder_bed/features/arrangement.h"

namespace meltpath::planner {
namespace {

// Whether `p`, on `own`, has `other` beside it.
bool RunsBeside(const Exposure& own, Point p, const Exposure& other,
                double hatch_mm) {
  const double cross = (own.to.x - own.from.x) * (other.to.y - other.from.y) -
                       (own.to.y - own.from.y) * (other.to.x - other.from.x);
  if (std::abs(cross) >
      0.1 * Distance(own.from, own.to) * Distance(other.from, other.to))
    return false;
  const double share = NearestShare(other.from, other.to, p);
  const double mm = Distance(p, Between(other.from, other.to, share));
  return share > 0 && share < 1 && mm > hatch_mm / 4 && mm < 1.5 * hatch_mm;
}

}  // namespace

Neighbours FindNeighbours(const Arrangement& arrangement) {
  const std::vector<Exposure>& all = arrangement.layer.exposures;
  std::vector<int> blocks(all.size(), -1);
  SegmentGrid grid(4 * arrangement.hatch_mm);
  for (const FeatureSpan& span : arrangement.features) {
    for (size_t i = span.begin; i < span.end; ++i) {
      if (span.fixed || all[i].from == all[i].to) continue;
      blocks[i] = span.block;
      grid.Add(i, all[i].from, all[i].to);
    }
  }
  Neighbours neighbours(all.size());
  for (int i = 0; i < std::ssize(all); ++i) {
    if (blocks[i] < 0) continue;
    // Of two tracks that overlap, an end of one lies beside the other.
    for (const double share : {0.01, 0.5, 0.99}) {
      const Point p = Between(all[i].from, all[i].to, share);
      for (const int other : grid.Near(p, 1.5 * arrangement.hatch_mm)) {
        std::vector<int>& own = neighbours[i];
        if (blocks[other] != blocks[i] ||
            std::count(own.begin(), own.end(), other) > 0 ||
            !RunsBeside(all[i], p, all[other], arrangement.hatch_mm))
          continue;
        own.push_back(other);
        neighbours[other].push_back(i);
      }
    }
  }
  return neighbours;
}

}  // namespace meltpath::planner
