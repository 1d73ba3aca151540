#include "services/planner/powder_bed/hatch/scanlines.h"

#include <algorithm>
#include <utility>

namespace meltpath::planner {

Span Stretched(Span span, double length_mm, Span room) {
  if (span.length() >= length_mm) return span;
  const double centred = (span.from + span.to - length_mm) / 2;
  const double from =
      std::max(room.from, std::min(centred, room.to - length_mm));
  return {from, from + length_mm};
}

Scanlines::Scanlines(const Region& region, double spacing_mm)
    : bucket_mm_(8 * spacing_mm) {
  const Box box = Bounds(region);
  bottom_mm_ = box.min.y;
  buckets_.resize(static_cast<size_t>(box.height() / bucket_mm_) + 1);
  for (const Ring& ring : region) {
    for (size_t i = 0; i < ring.size(); ++i) {
      Point low = ring[i];
      Point high = ring[(i + 1) % ring.size()];
      if (low.y == high.y) continue;
      if (low.y > high.y) std::swap(low, high);
      const Side side{low, high.y, (high.x - low.x) / (high.y - low.y)};
      for (size_t b = Bucket(low.y), last = Bucket(high.y); b <= last; ++b) {
        buckets_[b].push_back(side);
      }
    }
  }
}

size_t Scanlines::Bucket(double y) const {
  return std::min(
      static_cast<size_t>(std::max(0.0, y - bottom_mm_) / bucket_mm_),
      buckets_.size() - 1);
}

Spans Scanlines::Cut(double y) const {
  const std::vector<Side>& sides = buckets_[Bucket(y)];
  std::vector<double> crossings;
  crossings.reserve(sides.size());
  for (const Side& side : sides) {
    // Half open, so that a line through a corner crosses an even number.
    if (side.low.y <= y && y < side.high_y) {
      crossings.push_back(side.low.x + (y - side.low.y) * side.slope);
    }
  }
  std::sort(crossings.begin(), crossings.end());
  Spans spans;
  spans.reserve(crossings.size() / 2);
  for (size_t i = 0; i + 1 < crossings.size(); i += 2) {
    spans.push_back({crossings[i], crossings[i + 1]});
  }
  return spans;
}

Region ToLocal(Region region, const Frame& frame) {
  for (Ring& ring : region) {
    for (Point& p : ring) p = frame.ToLocal(p);
  }
  return region;
}

Point Rounded(Point p) {
  const auto round = [](double mm) {
    constexpr double kStepsPerMm = 1e4;
    const auto steps =
        static_cast<int64_t>(mm * kStepsPerMm + std::copysign(0.5, mm));
    return static_cast<double>(steps) / kStepsPerMm;
  };
  return {round(p.x), round(p.y)};
}

void AppendVector(Point from, Point to, Feature& feature) {
  const Vector vector{Rounded(from), Rounded(to)};
  if (vector.from != vector.to) feature.vectors.push_back(vector);
}

}  // namespace meltpath::planner
