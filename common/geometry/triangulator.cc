#include "common/geometry/triangulator.h"

#include <algorithm>

#include "common/base/limits.h"
#include "common/base/status.h"

namespace meltpath {
namespace {

// Some seconds' worth.
constexpr int64_t kMaxEarSteps = 1'000'000'000;

double LeftTurn(Point a, Point b, Point c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

// Seen along the axis that it faces most, from where it runs anticlockwise.
Ring FlattenFace(std::span<const uint32_t> corners,
                 std::span<const Point3> vertices) {
  const Point3 first = vertices[corners[0]];
  Point3 normal;
  for (size_t i = 2; i < corners.size(); ++i) {
    normal = normal + Cross(vertices[corners[i - 1]] - first,
                            vertices[corners[i]] - first);
  }
  const Point3 size{std::abs(normal.x), std::abs(normal.y), std::abs(normal.z)};
  Ring ring;
  ring.reserve(corners.size());
  for (const uint32_t corner : corners) {
    const Point3 p = vertices[corner];
    if (size.z >= size.x && size.z >= size.y) {
      ring.push_back({p.x, normal.z < 0 ? -p.y : p.y});
    } else if (size.y >= size.x) {
      ring.push_back({p.z, normal.y < 0 ? -p.x : p.x});
    } else {
      ring.push_back({p.y, normal.x < 0 ? -p.z : p.z});
    }
  }
  return ring;
}

// A ring from which corners are cut off one by one.
class ShrinkingRing {
 public:
  explicit ShrinkingRing(Ring ring)
      : ring_(std::move(ring)), before_(ring_.size()), after_(ring_.size()) {
    for (size_t i = 0; i < ring_.size(); ++i) {
      after_[i] = (i + 1) % ring_.size();
      before_[after_[i]] = i;
    }
    for (size_t i = 0; i < ring_.size(); ++i) {
      if (!IsConvex(i)) dents_.push_back(i);
    }
  }

  size_t before(size_t corner) const { return before_[corner]; }
  size_t after(size_t corner) const { return after_[corner]; }
  size_t dents() const { return dents_.size(); }

  // Whether the corner's triangle lies within the ring.
  bool IsEar(size_t corner) const {
    const Point a = ring_[before_[corner]];
    const Point b = ring_[corner];
    const Point c = ring_[after_[corner]];
    return IsConvex(corner) &&
           std::none_of(dents_.begin(), dents_.end(), [&](size_t dent) {
             const Point p = ring_[dent];
             return LeftTurn(c, a, p) >= 0 && LeftTurn(a, b, p) >= 0 &&
                    LeftTurn(b, c, p) >= 0 && p != a && p != b && p != c;
           });
  }

  void CutOff(size_t corner) {
    const size_t a = before_[corner];
    const size_t c = after_[corner];
    after_[a] = c;
    before_[c] = a;
    std::erase_if(dents_, [&](size_t dent) {
      return dent == corner || ((dent == a || dent == c) && IsConvex(dent));
    });
  }

 private:
  bool IsConvex(size_t corner) const {
    return LeftTurn(ring_[before_[corner]], ring_[corner],
                    ring_[after_[corner]]) > 0;
  }

  Ring ring_;
  std::vector<size_t> before_;
  std::vector<size_t> after_;
  // The corners that are not convex. Only they can reach into an ear.
  std::vector<size_t> dents_;
};

}  // namespace

absl::Status Triangulator::Add(std::span<const uint32_t> corners,
                               std::span<const Point3> vertices,
                               std::vector<Triangle>& triangles) {
  triangles_ += std::ssize(corners) - 2;
  if (triangles_ > kMaxTriangles)
    return BadInput("more triangles than the limit of {}", kMaxTriangles);
  if (corners.size() == 3) {
    triangles.push_back({corners[0], corners[1], corners[2]});
    return absl::OkStatus();
  }
  ShrinkingRing ring(FlattenFace(corners, vertices));
  size_t at = 1;
  for (size_t left = corners.size(); left >= 3; --left) {
    // A face that crosses itself may have no ear. Any cut keeps its outline.
    for (size_t tried = 0; tried < left; ++tried, at = ring.after(at)) {
      steps_ += 1 + ring.dents();
      if (steps_ > kMaxEarSteps) {
        return BadInput(
            "faces such as one of {} corners take too long to cut up; export "
            "the mesh as triangles",
            corners.size());
      }
      if (ring.IsEar(at)) break;
    }
    triangles.push_back(
        {corners[ring.before(at)], corners[at], corners[ring.after(at)]});
    ring.CutOff(at);
    at = ring.after(at);
  }
  return absl::OkStatus();
}

}  // namespace meltpath
