// Cutting a region with single segments, in any direction.

#pragma once

#include <optional>
#include <vector>

#include "common/geometry/segment_grid.h"
#include "services/planner/powder_bed/hatch/scanlines.h"

namespace meltpath::planner {

// A straight line with a scale on it, in mm.
struct Ray {
  Point origin;
  // Of length 1.
  Point heading;

  // From the start of a vector that has a length.
  static Ray Along(const Vector& vector);

  Point At(double mm) const {
    return {origin.x + mm * heading.x, origin.y + mm * heading.y};
  }
  double AlongMm(Point p) const {
    return (p.x - origin.x) * heading.x + (p.y - origin.y) * heading.y;
  }
  double LeftMm(Point p) const {
    return (p.y - origin.y) * heading.x - (p.x - origin.x) * heading.y;
  }
  Ray ToTheLeft(double mm) const {
    return {{origin.x - mm * heading.y, origin.y + mm * heading.x}, heading};
  }
};

inline double DistanceTo(const Vector& vector, Point p) {
  const double share = NearestShare(vector.from, vector.to, p);
  return Distance(p, Between(vector.from, vector.to, share));
}

class RegionCutter {
 public:
  // It is quickest for segments of about `cell_mm`. The region may be empty.
  RegionCutter(const Region& region, double cell_mm);

  // The parts of `window` on the ray that lie inside the region.
  Spans Cut(const Ray& ray, Span window) const;

  // Of the nearest side, if there is one within about `radius_mm`.
  std::optional<Point> HeadingNear(Point p, double radius_mm) const;

 private:
  bool Holds(Point p) const;

  Box box_;
  std::vector<Vector> sides_;
  SegmentGrid grid_;
  std::optional<Scanlines> scanlines_;
};

}  // namespace meltpath::planner
