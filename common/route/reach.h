// Which directions let the head print a strut. The head keeps its direction
// along the strut, and must miss the plate and the centre line of every built
// strut.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/route/problem.h"

namespace meltpath::route {

// A bit for each of the head's directions.
using Directions = uint64_t;

class Reach {
 public:
  // The plate is level with the lowest node on the ground. `problem` must
  // outlive it.
  explicit Reach(const Problem& problem);

  // The vertical comes first.
  const std::vector<Point3>& axes() const { return axes_; }
  double AngleRad(int a, int b) const {
    return angles_rad_[a * axes_.size() + b];
  }

  // With nothing built: the head meets neither the plate nor what it has just
  // laid.
  bool IsOpen(int edge, int from, Point3 axis) const;
  Directions Open(int edge, int from) const;

  // Whether the head meets `obstacle` somewhere along `edge`. This is exact.
  bool Hits(int edge, int obstacle, Point3 axis) const;
  // Those of `asked` in which it does.
  Directions Blocked(int edge, int obstacle, Directions asked) const;
  // Those of `asked` in which it meets none.
  Directions Free(int edge, std::span<const int> obstacles,
                  Directions asked) const;

  // False for most pairs, and for none that Blocked() would find.
  bool MayBlock(int edge, int obstacle) const {
    return spans_[obstacle].top_mm > spans_[edge].floor_mm;
  }
  double TopMm(int edge) const { return spans_[edge].top_mm; }

 private:
  struct Span {
    Point3 middle;
    Point3 half;
    double top_mm;
    // The lowest that the head gets along it.
    double floor_mm;
  };

  // The lowest point of the head, from the nozzle.
  double LowestMm(Point3 axis) const;
  // The head's point that is farthest in a direction.
  Point3 Support(Point3 axis, Point3 direction) const;
  bool Holds(Point3 axis, Point3 from, Point3 to) const;

  const Graph& graph_;
  Head head_;
  double slope_;
  double cosine_;
  double plate_mm_;
  std::vector<Point3> axes_;
  std::vector<double> angles_rad_;
  std::vector<Span> spans_;
};

}  // namespace meltpath::route
