#include "common/geometry/slicer.h"

#include <algorithm>
#include <map>
#include <utility>

#include "common/geometry/polygons.h"

namespace meltpath {
namespace {

// Vertices this close above the plane are on it. STL's single precision would
// otherwise tear a face that lies in the plane.
constexpr double kOnPlaneMm = 2e-5;
// Points off a line by no more than double rounding.
constexpr double kCollinearMm = 1e-9;
// Solids that touch can be this far apart once their corners are rounded.
constexpr double kSeamMm = 2e-4;

// Appends nothing unless the triangle reaches from the plane to above it.
void AppendCut(const Mesh& mesh, const Triangle& t, double z_mm,
               std::vector<Cut>& cuts) {
  Cut cut{};
  bool crosses = false;
  for (size_t i = 0; i < 3; ++i) {
    uint32_t low = t[i];
    uint32_t high = t[(i + 1) % 3];
    const bool descends = mesh.vertices[low].z > z_mm + kOnPlaneMm;
    if (descends == (mesh.vertices[high].z > z_mm + kOnPlaneMm)) continue;
    if (descends) std::swap(low, high);
    const Point3 a = mesh.vertices[low];
    const Point3 b = mesh.vertices[high];
    const Point3 p = a + std::max(0.0, (z_mm - a.z) / (b.z - a.z)) * (b - a);
    (descends ? cut.from : cut.to) = {p.x, p.y};
    (descends ? cut.from_edge : cut.to_edge) = uint64_t{low} << 32 | high;
    crosses = true;
  }
  if (crosses) cuts.push_back(cut);
}

// A hairline between two solids would get contours of its own. Growing and
// shrinking closes it, but also moves points, so that result is kept only if it
// did close something.
Region CloseSeams(Region region) {
  Region closed = Offset(Offset(region, kSeamMm / 2), -kSeamMm / 2);
  constexpr double kShortestSeamMm = 0.02;
  if (Perimeter(region) - Perimeter(closed) < 2 * kShortestSeamMm)
    return region;
  for (Ring& ring : closed) ring = Simplify(ring, kSeamMm / 2);
  return Fill(closed);
}

}  // namespace

Slicer::Slicer(Mesh mesh, Mesh cutter) : mesh_(std::move(mesh)) {
  if (!cutter.triangles.empty())
    cutter_ = std::make_shared<Slicer>(std::move(cutter));
  std::map<int, HeightClass> classes;
  for (uint32_t t = 0; t < mesh_.triangles.size(); ++t) {
    Box3 box;
    for (const uint32_t i : mesh_.triangles[t]) box.Add(mesh_.vertices[i]);
    const double height_mm = box.size().z;
    if (height_mm == 0) continue;
    HeightClass& group = classes[std::ilogb(std::max(height_mm, kOnPlaneMm))];
    group.tallest_mm = std::max(group.tallest_mm, height_mm);
    group.entries.push_back({box.min.z, t});
  }
  for (auto& [exponent, group] : classes) {
    std::sort(group.entries.begin(), group.entries.end(),
              [](const Entry& a, const Entry& b) {
                return a.bottom_mm < b.bottom_mm;
              });
    classes_.push_back(std::move(group));
  }
}

std::vector<Cut> Slicer::Cuts(double z_mm) const {
  std::vector<Cut> cuts;
  for (const HeightClass& group : classes_) {
    auto entry = std::partition_point(
        group.entries.begin(), group.entries.end(),
        [&](const Entry& e) { return e.bottom_mm < z_mm - group.tallest_mm; });
    for (;
         entry != group.entries.end() && entry->bottom_mm <= z_mm + kOnPlaneMm;
         ++entry) {
      AppendCut(mesh_, mesh_.triangles[entry->triangle], z_mm, cuts);
    }
  }
  return cuts;
}

std::vector<Ring> Slicer::Tracks(double z_mm) const {
  return Chains(Cuts(z_mm));
}

MeshSlice Slicer::Slice(double z_mm) const {
  MeshSlice slice;
  std::vector<Ring> rings = Stitch(Cuts(z_mm), slice.defects);
  // Points on the diagonals of flat faces move with the height. They go first,
  // so that they cannot sway which of the real corners are kept.
  for (Ring& ring : rings) {
    ring = Simplify(Simplify(ring, kCollinearMm), 2 * kGridMm);
  }
  slice.region = Fill(rings);
  const auto outlines =
      std::count_if(rings.begin(), rings.end(),
                    [](const Ring& r) { return SignedArea(r) > 0; });
  if (outlines > 1) slice.region = CloseSeams(std::move(slice.region));
  if (cutter_)
    slice.region = Difference(slice.region, cutter_->Slice(z_mm).region);
  return slice;
}

}  // namespace meltpath
