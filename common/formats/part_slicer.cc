#include "common/formats/part_slicer.h"

#include <algorithm>

#include "common/geometry/polygons.h"

namespace meltpath {
namespace {

constexpr int kEvenHeights = 64;
constexpr size_t kMaxCornerHeights = 256;

// Between two of them, a section's area is nearly a parabola.
std::vector<double> TellingHeights(const PartBody& body, const Box3& bounds) {
  std::vector<double> heights_mm;
  for (const Mesh* mesh : {&body.mesh, &body.cutter}) {
    std::vector<double> own_mm;
    for (const Point3 p : mesh->vertices)
      own_mm.push_back(std::clamp(p.z, bounds.min.z, bounds.max.z));
    std::sort(own_mm.begin(), own_mm.end());
    own_mm.erase(std::unique(own_mm.begin(), own_mm.end()), own_mm.end());
    const size_t step = 1 + own_mm.size() / kMaxCornerHeights;
    for (size_t i = 0; i < own_mm.size(); i += step)
      heights_mm.push_back(own_mm[i]);
    heights_mm.push_back(own_mm.back());
  }
  for (int i = 1; i < kEvenHeights; ++i)
    heights_mm.push_back(bounds.min.z + bounds.size().z * i / kEvenHeights);
  std::sort(heights_mm.begin(), heights_mm.end());
  heights_mm.erase(std::unique(heights_mm.begin(), heights_mm.end()),
                   heights_mm.end());
  return heights_mm;
}

// Where the material ends, between a height that has some and one that has
// none.
double EndOfMaterial(const Slicer& slicer, double solid_mm, double empty_mm) {
  while (std::abs(empty_mm - solid_mm) > kGridMm) {
    const double middle_mm = (solid_mm + empty_mm) / 2;
    (slicer.Slice(middle_mm).region.empty() ? empty_mm : solid_mm) = middle_mm;
  }
  return std::round(empty_mm * 1e4) / 1e4;
}

}  // namespace

PartSlicer::PartSlicer(const Part& part) {
  Mesh uncut;
  for (const PartBody& body : part.bodies) {
    if (body.open) continue;
    if (body.cutter.triangles.empty()) {
      Append(body.mesh, uncut);
    } else {
      slicers_.emplace_back(body.mesh, body.cutter);
    }
  }
  slicers_.emplace_back(std::move(uncut));
}

Region PartSlicer::Slice(double z_mm) const {
  Region all;
  for (const Slicer& slicer : slicers_) {
    const Region own = slicer.Slice(z_mm).region;
    all.insert(all.end(), own.begin(), own.end());
  }
  return slicers_.size() > 1 ? Fill(all) : all;
}

Remainder RemainderOf(const PartBody& body) {
  const Box3 bounds = Bounds(body.mesh);
  const Slicer whole(body.mesh);
  const Slicer cut(body.mesh, body.cutter);
  const std::vector<double> heights_mm = TellingHeights(body, bounds);
  Remainder remainder;
  std::vector<double> solid_mm;
  for (size_t i = 1; i < heights_mm.size(); ++i) {
    const double half_mm = (heights_mm[i] - heights_mm[i - 1]) / 2;
    // Gauss's two points, which are exact for a parabola.
    for (const double side : {-1, 1}) {
      const double z_mm = heights_mm[i] - half_mm * (1 - side / std::sqrt(3.0));
      const double left_mm2 = Area(cut.Slice(z_mm).region);
      remainder.removed_mm3 +=
          half_mm * (Area(whole.Slice(z_mm).region) - left_mm2);
      if (left_mm2 > 0) solid_mm.push_back(z_mm);
    }
  }
  if (solid_mm.empty()) return remainder;
  remainder.bounds = bounds;
  remainder.bounds.min.z = EndOfMaterial(cut, solid_mm.front(), bounds.min.z);
  remainder.bounds.max.z = EndOfMaterial(cut, solid_mm.back(), bounds.max.z);
  return remainder;
}

}  // namespace meltpath
