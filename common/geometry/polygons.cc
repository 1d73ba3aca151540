#include "common/geometry/polygons.h"

#include <algorithm>
#include <polyclipping/clipper.hpp>

#include "common/geometry/segment_grid.h"

namespace meltpath {
namespace {

namespace clipper = ClipperLib;

// With this, kMaxCoordinateMm stays within Clipper's fast 64-bit arithmetic.
constexpr double kStepsPerMm = 1e5;
static_assert(kStepsPerMm * kGridMm > 0.999 && kStepsPerMm * kGridMm < 1.001);

bool Before(Point a, Point b) { return a.x != b.x ? a.x < b.x : a.y < b.y; }

clipper::Paths ToPaths(const std::vector<Ring>& rings) {
  clipper::Paths paths(rings.size());
  for (size_t i = 0; i < rings.size(); ++i) {
    paths[i].reserve(rings[i].size());
    for (const Point p : rings[i]) {
      paths[i].emplace_back(std::llround(p.x * kStepsPerMm),
                            std::llround(p.y * kStepsPerMm));
    }
  }
  return paths;
}

Ring ToRing(const clipper::Path& path) {
  Ring ring;
  ring.reserve(path.size());
  for (const clipper::IntPoint& p : path) {
    ring.push_back({p.X / kStepsPerMm, p.Y / kStepsPerMm});
  }
  std::rotate(ring.begin(), std::min_element(ring.begin(), ring.end(), Before),
              ring.end());
  return ring;
}

bool RingBefore(const Ring& a, const Ring& b) {
  return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end(),
                                      Before);
}

Region ToRegion(const clipper::Paths& paths) {
  Region region;
  for (const clipper::Path& path : paths) {
    if (path.size() >= 3) region.push_back(ToRing(path));
  }
  std::sort(region.begin(), region.end(), RingBefore);
  return region;
}

double SquaredDistanceToSegment(Point p, Point a, Point b) {
  const double t = NearestShare(a, b, p);
  const Point off{p.x - a.x - t * (b.x - a.x), p.y - a.y - t * (b.y - a.y)};
  return off.x * off.x + off.y * off.y;
}

// Douglas-Peucker on a path whose last point repeats its first.
Ring KeepFarPoints(const Ring& path, double squared_tolerance) {
  Ring kept;
  size_t from = 0;
  std::vector<size_t> targets = {path.size() - 1};
  while (!targets.empty()) {
    const size_t to = targets.back();
    size_t farthest = from;
    double largest = squared_tolerance;
    for (size_t i = from + 1; i < to; ++i) {
      const double d = SquaredDistanceToSegment(path[i], path[from], path[to]);
      if (d <= largest) continue;
      largest = d;
      farthest = i;
    }
    if (farthest != from) {
      targets.push_back(farthest);
    } else {
      kept.push_back(path[from]);
      from = to;
      targets.pop_back();
    }
  }
  return kept;
}

Region Clipped(clipper::ClipType type, const Region& a, const Region& b) {
  clipper::Paths paths;
  clipper::Clipper clip;
  clip.AddPaths(ToPaths(a), clipper::ptSubject, true);
  clip.AddPaths(ToPaths(b), clipper::ptClip, true);
  clip.Execute(type, paths, clipper::pftNonZero);
  return ToRegion(paths);
}

}  // namespace

Region Fill(const std::vector<Ring>& rings) {
  clipper::Paths paths;
  clipper::Clipper clip;
  clip.AddPaths(ToPaths(rings), clipper::ptSubject, true);
  clip.Execute(clipper::ctUnion, paths, clipper::pftNonZero);
  return ToRegion(paths);
}

Region Difference(const Region& region, const Region& removed) {
  return Clipped(clipper::ctDifference, region, removed);
}

Region Intersection(const Region& a, const Region& b) {
  return Clipped(clipper::ctIntersection, a, b);
}

Region Offset(const Region& region, double distance_mm) {
  if (region.empty()) return {};
  clipper::Paths paths;
  clipper::ClipperOffset offset(/*miterLimit=*/2);
  offset.AddPaths(ToPaths(region), clipper::jtMiter, clipper::etClosedPolygon);
  offset.Execute(paths, distance_mm * kStepsPerMm);
  return ToRegion(paths);
}

std::vector<Region> Pieces(const Region& region) {
  clipper::PolyTree tree;
  clipper::Clipper clip;
  clip.AddPaths(ToPaths(region), clipper::ptSubject, true);
  clip.Execute(clipper::ctUnion, tree, clipper::pftNonZero);
  std::vector<Region> pieces;
  for (const clipper::PolyNode* node = tree.GetFirst(); node != nullptr;
       node = node->GetNext()) {
    if (node->IsHole()) continue;
    Region& piece = pieces.emplace_back(1, ToRing(node->Contour));
    for (const clipper::PolyNode* hole : node->Childs) {
      piece.push_back(ToRing(hole->Contour));
    }
    std::sort(piece.begin() + 1, piece.end(), RingBefore);
  }
  std::sort(pieces.begin(), pieces.end(), [](const Region& a, const Region& b) {
    return RingBefore(a[0], b[0]);
  });
  return pieces;
}

Ring Simplify(const Ring& ring, double tolerance_mm) {
  if (ring.size() < 3) return {};
  const double squared_tolerance = tolerance_mm * tolerance_mm;
  Ring path(ring.size() + 1);
  std::rotate_copy(ring.begin(),
                   std::min_element(ring.begin(), ring.end(), Before),
                   ring.end(), path.begin());
  path.back() = path.front();
  path = KeepFarPoints(path, squared_tolerance);

  // That keeps the start, and any point of an edge that lay parallel to a
  // chord.
  Ring kept;
  for (size_t i = 0; i < path.size(); ++i) {
    const Point before = kept.empty() ? path.back() : kept.back();
    const Point after = i + 1 < path.size() || kept.empty()
                            ? path[(i + 1) % path.size()]
                            : kept[0];
    if (SquaredDistanceToSegment(path[i], before, after) > squared_tolerance) {
      kept.push_back(path[i]);
    }
  }
  if (kept.size() < 3) kept.clear();
  return kept;
}

double Perimeter(const Region& region) {
  double length = 0;
  for (const Ring& ring : region) {
    for (size_t i = 0; i < ring.size(); ++i) {
      length += Distance(ring[i], ring[(i + 1) % ring.size()]);
    }
  }
  return length;
}

}  // namespace meltpath
