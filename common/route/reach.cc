#include "common/route/reach.h"

#include <algorithm>
#include <bit>
#include <numbers>

namespace meltpath::route {
namespace {

// The head is lifted by this, so that a strut which ends at the nozzle does not
// count as meeting it.
constexpr double kLiftMm = 1e-4;
constexpr int kAzimuths = 12;

// Narrows [low, high] to where a t² + 2 b t + c < 0, for a ≥ 0.
bool ClipBelowZero(double a, double b, double c, double& low, double& high) {
  if (a < 1e-18) return c < 0;
  const double discriminant = b * b - a * c;
  if (discriminant <= 0) return false;
  low = std::max(low, (-b - std::sqrt(discriminant)) / a);
  high = std::min(high, (-b + std::sqrt(discriminant)) / a);
  return low <= high;
}

}  // namespace

Reach::Reach(const Problem& problem)
    : graph_(problem.graph),
      head_(problem.head),
      slope_(head_.radius_mm / head_.cone_mm),
      cosine_(1 / std::hypot(1.0, slope_)),
      plate_mm_(Box3::kFar),
      axes_{kUp} {
  for (int node = 0; node < graph_.nodes(); ++node) {
    if (problem.grounded[node])
      plate_mm_ = std::min(plate_mm_, graph_.at(node).z);
  }
  const auto rounded = [](double value) {
    return std::round(value * 1e9) / 1e9 + 0;
  };
  for (const double tilt_deg : head_.tilts_deg) {
    const double tilt = tilt_deg * std::numbers::pi / 180;
    for (int i = 0; i < kAzimuths && tilt > 0; ++i) {
      const double azimuth = 2 * std::numbers::pi * i / kAzimuths;
      axes_.push_back({rounded(std::sin(tilt) * std::cos(azimuth)),
                       rounded(std::sin(tilt) * std::sin(azimuth)),
                       rounded(std::cos(tilt))});
    }
  }
  double lowest_mm = 0;
  for (const Point3 a : axes_) {
    lowest_mm = std::min(lowest_mm, LowestMm(a));
    for (const Point3 b : axes_)
      angles_rad_.push_back(std::atan2(Length(Cross(a, b)), Dot(a, b)));
  }
  for (int edge = 0; edge < graph_.edges(); ++edge) {
    const Point3 middle = graph_.Middle(edge);
    const Point3 half = graph_.at(graph_.ends(edge)[1]) - middle;
    spans_.push_back({middle, half, middle.z + std::abs(half.z),
                      middle.z - std::abs(half.z) + lowest_mm});
  }
}

Point3 Reach::Support(Point3 axis, Point3 direction) const {
  const double along = Dot(axis, direction);
  const Point3 across = direction - along * axis;
  const double length = Length(across);
  const double height_mm = head_.cone_mm + (along > 0 ? head_.body_mm : 0);
  if (along * height_mm + length * head_.radius_mm <= 0) return {};
  return height_mm * axis +
         (length > 1e-12 ? head_.radius_mm / length : 0) * across;
}

double Reach::LowestMm(Point3 axis) const { return Support(axis, -1 * kUp).z; }

bool Reach::IsOpen(int edge, int from, Point3 axis) const {
  const Span& span = spans_[edge];
  if (span.middle.z - std::abs(span.half.z) + LowestMm(axis) <
      plate_mm_ - kLiftMm)
    return false;
  const Point3 back = graph_.at(from) - span.middle;
  return Dot(back, axis) <= cosine_ * Length(back);
}

Directions Reach::Open(int edge, int from) const {
  Directions open = 0;
  for (size_t i = 0; i < axes_.size(); ++i)
    open |= Directions{IsOpen(edge, from, axes_[i])} << i;
  return open;
}

// Whether some of a segment lies inside the head, whose tip is the origin.
bool Reach::Holds(Point3 axis, Point3 from, Point3 to) const {
  const double height = Dot(from, axis);
  const double rise = Dot(to - from, axis);
  const double top = head_.cone_mm + head_.body_mm;
  if (std::max(height, height + rise) <= 0 ||
      std::min(height, height + rise) >= top)
    return false;
  double low = 0;
  double high = 1;
  if (rise != 0) {
    low = std::max(low, ((rise > 0 ? 0 : top) - height) / rise);
    high = std::min(high, ((rise > 0 ? top : 0) - height) / rise);
  }
  const Point3 aside = from - height * axis;
  const Point3 drift = to - from - rise * axis;
  if (!ClipBelowZero(Dot(drift, drift), Dot(drift, aside),
                     Dot(aside, aside) - head_.radius_mm * head_.radius_mm, low,
                     high)) {
    return false;
  }
  const auto in_cone = [&](double t) {
    return Length(aside + t * drift) < slope_ * (height + t * rise);
  };
  const double bend = Dot(drift, drift) - slope_ * slope_ * rise * rise;
  return in_cone(low) || in_cone(high) ||
         (bend > 0 &&
          in_cone(std::clamp(
              (slope_ * slope_ * height * rise - Dot(drift, aside)) / bend, low,
              high)));
}

// Seen from the nozzle, the obstacle sweeps a parallelogram.
bool Reach::Hits(int edge, int obstacle, Point3 axis) const {
  const Point3 centre =
      spans_[obstacle].middle - spans_[edge].middle - kLiftMm * axis;
  const Point3 a = spans_[edge].half;
  const Point3 b = spans_[obstacle].half;
  const auto beyond = [&](Point3 normal, double offset) {
    return Dot(normal, centre) - std::abs(Dot(normal, a)) -
               std::abs(Dot(normal, b)) >=
           offset;
  };
  const Point3 aside = centre - Dot(centre, axis) * axis;
  const double away = Length(aside);
  if (beyond(aside - slope_ * away * axis, 1e-12) ||
      beyond(aside, head_.radius_mm * away + 1e-12) || beyond(-1 * axis, 0)) {
    return false;
  }
  const Point3 corners[] = {centre + a + b, centre + a - b, centre - a - b,
                            centre - a + b};
  for (int i = 0; i < 4; ++i) {
    if (Holds(axis, corners[i], corners[(i + 1) % 4])) return true;
  }
  // The head's cut through the plane now lies all inside or all outside, so any
  // one of its points decides.
  const Point3 normal = Cross(a, b);
  const double area = Dot(normal, normal);
  if (area < 1e-18) return false;
  const Point3 front = Support(axis, normal);
  const Point3 back = Support(axis, -1 * normal);
  const double ahead = Dot(normal, front - centre);
  const double behind = Dot(normal, centre - back);
  if (ahead <= 0 || behind <= 0) return false;
  const Point3 point =
      back + behind / (ahead + behind) * (front - back) - centre;
  return std::abs(Dot(Cross(point, b), normal)) <= area &&
         std::abs(Dot(Cross(a, point), normal)) <= area;
}

Directions Reach::Blocked(int edge, int obstacle, Directions asked) const {
  Directions blocked = 0;
  if (!MayBlock(edge, obstacle)) return blocked;
  for (; asked != 0; asked &= asked - 1) {
    const int i = std::countr_zero(asked);
    blocked |= Directions{Hits(edge, obstacle, axes_[i])} << i;
  }
  return blocked;
}

Directions Reach::Free(int edge, std::span<const int> obstacles,
                       Directions asked) const {
  // The latest are the likeliest to be in the way.
  for (auto obstacle = obstacles.rbegin();
       obstacle != obstacles.rend() && asked != 0; ++obstacle) {
    asked &= ~Blocked(edge, *obstacle, asked);
  }
  return asked;
}

}  // namespace meltpath::route
