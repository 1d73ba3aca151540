#include "services/planner/powder_bed/hatch/region_cutter.h"

#include <algorithm>

namespace meltpath::planner {

Ray Ray::Along(const Vector& vector) {
  const double length_mm = vector.length();
  return {vector.from,
          {(vector.to.x - vector.from.x) / length_mm,
           (vector.to.y - vector.from.y) / length_mm}};
}

RegionCutter::RegionCutter(const Region& region, double cell_mm)
    : box_(Bounds(region)), grid_(cell_mm) {
  if (box_.empty()) return;
  scanlines_.emplace(region, cell_mm / 16);
  for (const Ring& ring : region) {
    for (size_t i = 0; i < ring.size(); ++i) {
      const Vector side{ring[i], ring[(i + 1) % ring.size()]};
      if (side.from == side.to) continue;
      grid_.Add(sides_.size(), side.from, side.to);
      sides_.push_back(side);
    }
  }
}

bool RegionCutter::Holds(Point p) const {
  const Spans spans = scanlines_->Cut(p.y);
  return std::any_of(spans.begin(), spans.end(), [&](Span span) {
    return span.from <= p.x && p.x <= span.to;
  });
}

Spans RegionCutter::Cut(const Ray& ray, Span window) const {
  const Point a = ray.At(window.from);
  const Point b = ray.At(window.to);
  if (std::max(a.x, b.x) < box_.min.x || std::min(a.x, b.x) > box_.max.x ||
      std::max(a.y, b.y) < box_.min.y || std::min(a.y, b.y) > box_.max.y)
    return {};
  std::vector<double> stops = {window.from, window.to};
  for (const int id : grid_.Near(Between(a, b, 0.5), window.length() / 2)) {
    const Vector& side = sides_[id];
    const double from_mm = ray.LeftMm(side.from);
    const double to_mm = ray.LeftMm(side.to);
    if ((from_mm < 0) == (to_mm < 0)) continue;
    const double mm =
        ray.AlongMm(Between(side.from, side.to, from_mm / (from_mm - to_mm)));
    if (mm > window.from && mm < window.to) stops.push_back(mm);
  }
  std::sort(stops.begin(), stops.end());
  // Each stretch is tested by itself, so a ray through a corner does no harm.
  Spans spans;
  for (size_t i = 1; i < stops.size(); ++i) {
    const Span span{stops[i - 1], stops[i]};
    if (span.length() == 0 || !Holds(ray.At((span.from + span.to) / 2)))
      continue;
    if (!spans.empty() && spans.back().to == span.from) {
      spans.back().to = span.to;
    } else {
      spans.push_back(span);
    }
  }
  return spans;
}

std::optional<Point> RegionCutter::HeadingNear(Point p,
                                               double radius_mm) const {
  const std::vector<int> ids = grid_.Near(p, radius_mm);
  if (ids.empty()) return std::nullopt;
  const int nearest =
      *std::min_element(ids.begin(), ids.end(), [&](int a, int b) {
        return DistanceTo(sides_[a], p) < DistanceTo(sides_[b], p);
      });
  return Ray::Along(sides_[nearest]).heading;
}

}  // namespace meltpath::planner
