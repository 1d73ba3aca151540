// Cutting a region with parallel lines, and making vectors of the cuts.

#pragma once

#include <vector>

#include "common/base/region.h"
#include "common/toolpath/feature.h"

namespace meltpath::planner {

// Shorter marks melt nothing that their neighbours do not.
inline constexpr double kShortestMarkMm = 1e-3;
// Rounding its ends shortens a vector by less than this.
inline constexpr double kRoundingMm = 2e-4;

struct Span {
  double from;
  double to;

  double length() const { return to - from; }
};

// Ascending and disjoint.
using Spans = std::vector<Span>;

// `span` if it has `length_mm`, and otherwise one of that length, as nearly
// around it as `room` allows. The room is at least that long.
Span Stretched(Span span, double length_mm, Span room);

// Finds where lines along x lie inside a region. A cut costs about as much as
// the crossings it finds.
class Scanlines {
 public:
  // Lines will be about `spacing_mm` apart.
  Scanlines(const Region& region, double spacing_mm);

  Spans Cut(double y) const;

 private:
  struct Side {
    Point low;
    double high_y;
    double slope;
  };

  size_t Bucket(double y) const;

  double bottom_mm_;
  double bucket_mm_;
  std::vector<std::vector<Side>> buckets_;
};

Region ToLocal(Region region, const Frame& frame);

// To the 0.0001 mm that scan files hold.
Point Rounded(Point p);

// Rounds the ends, and skips the vector if they then coincide.
void AppendVector(Point from, Point to, Feature& feature);

}  // namespace meltpath::planner
