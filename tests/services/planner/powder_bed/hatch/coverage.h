// Judges a hatched layer by its geometry alone.

#pragma once

#include <random>

#include "common/geometry/polygons.h"
#include "services/planner/powder_bed/hatch/hatch.h"
#include "tests/meshes/meshes.h"

namespace meltpath::test {

// Of the features of one kind, or else of all.
inline std::vector<Vector> HatchesOf(const planner::LayerScan& scan,
                                     std::optional<ExposureKind> kind = {}) {
  std::vector<Vector> vectors;
  for (size_t i = 0; i < scan.features.size(); ++i) {
    const ExposureKind own =
        scan.kinds.empty() ? ExposureKind::kHatch : scan.kinds.at(i);
    if (own != kind.value_or(own)) continue;
    vectors.insert(vectors.end(), scan.features[i].vectors.begin(),
                   scan.features[i].vectors.end());
  }
  return vectors;
}

inline double LengthOf(const std::vector<Vector>& vectors) {
  double length_mm = 0;
  for (const Vector& vector : vectors) length_mm += vector.length();
  return length_mm;
}

inline Box BoxOf(const std::vector<Vector>& vectors) {
  Box box;
  for (const Vector& vector : vectors) {
    box.Add(vector.from);
    box.Add(vector.to);
  }
  return box;
}

// What vectors melt if their tracks are `width_mm` wide, with square ends.
inline Region TracksOf(const std::vector<Vector>& vectors, double width_mm) {
  std::vector<Ring> tracks;
  for (const Vector& v : vectors) {
    const double angle = std::atan2(v.to.y - v.from.y, v.to.x - v.from.x);
    const Frame frame(v.from, angle * 180 / std::numbers::pi);
    const double half = width_mm / 2;
    Ring track = Rectangle({-half, -half}, {v.length() + half, half});
    for (Point& p : track) p = frame.ToWorld(p);
    tracks.push_back(track);
  }
  return Fill(tracks);
}

// With the contours.
inline std::vector<Vector> MarksOf(const planner::LayerScan& scan) {
  std::vector<Vector> marks = HatchesOf(scan);
  for (const Ring& ring : scan.contours) {
    for (size_t i = 0; i < ring.size(); ++i)
      marks.push_back({ring[i], ring[(i + 1) % ring.size()]});
  }
  return marks;
}

// The area that `before` melts of the slice with tracks of half a hatch, and
// that `after` misses with tracks of one and a half.
inline double LostMm2(const Region& slice, const planner::LayerScan& before,
                      const planner::LayerScan& after, double hatch_mm) {
  return Area(
      Difference(Intersection(slice, TracksOf(MarksOf(before), hatch_mm / 2)),
                 TracksOf(MarksOf(after), 1.5 * hatch_mm)));
}

// Seeded shapes with holes, spikes, pins and walls of many thicknesses.
class RandomSlices {
 public:
  explicit RandomSlices(int seed) : random_(seed) {}

  double Uniform(double low, double high) {
    return low + (high - low) * (random_() % 10000) / 10000;
  }

  Region Blobs(int count, double radius_mm) {
    std::vector<Ring> rings(count);
    for (Ring& ring : rings) {
      const Point centre = Place();
      const double radius = Uniform(0.3, 1) * radius_mm;
      ring = Circle(centre, radius, 3 + static_cast<int>(random_() % 20));
    }
    return Fill(rings);
  }

  Region Next() {
    const Region solid = Blobs(3, 3);
    Region rings = Difference(solid, Blobs(4, 1));
    for (int i = 0; i < 2; ++i) {
      const Point centre = Place();
      const Frame frame(centre, Uniform(0, 180));
      Ring wall = Rectangle({0, 0}, {5, Uniform(0.03, 0.6)});
      for (Point& p : wall) p = frame.ToWorld(p);
      rings.push_back(wall);
    }
    const Point centre = Place();
    const Region tube = Difference({Circle(centre, 2)},
                                   {Circle(centre, 2 - Uniform(0.03, 0.6))});
    rings.insert(rings.end(), tube.begin(), tube.end());
    return Fill(rings);
  }

 private:
  Point Place() { return {Uniform(-4, 4), Uniform(-4, 4)}; }

  std::mt19937 random_;
};

}  // namespace meltpath::test
