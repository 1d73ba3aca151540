// Cuts a mesh with horizontal planes.

#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "common/base/region.h"
#include "common/geometry/mesh.h"

namespace meltpath {

// What a cut through a mesh with holes had to guess or leave out.
struct SliceDefects {
  // Gaps in an outline that were bridged with a straight line.
  int closed_gaps = 0;
  double widest_gap_mm = 0;
  // Outlines that enclose nothing even when bridged, such as loose sheets.
  int dropped_chains = 0;
  double dropped_length_mm = 0;
};

// Where a plane cuts one triangle, with the material on its left. Each end is
// named by the mesh edge it lies on, so neighbours join without a tolerance.
struct Cut {
  uint64_t from_edge;
  uint64_t to_edge;
  Point from;
  Point to;
};

// Joins cuts into closed outlines. The rings may cross and overlap. Loose ends
// are bridged, nearest first.
std::vector<Ring> Stitch(std::vector<Cut> cuts, SliceDefects& defects);

// Joins cuts that share an edge, whichever way they run, into lines of at least
// two points. A closed one repeats its first point.
std::vector<Ring> Chains(const std::vector<Cut>& cuts);

struct MeshSlice {
  Region region;
  SliceDefects defects;
};

// Safe to share between threads.
class Slicer {
 public:
  // `mesh` has been through Repair(), and lies within kMaxCoordinateMm.
  // So has `cutter`, which is taken out of each slice.
  explicit Slicer(Mesh mesh, Mesh cutter = {});

  // The union of all shells at height `z_mm`, in the mesh's own coordinates.
  // Where faces lie in the plane, this is the section just above them. A prism
  // gives equal regions at every height.
  MeshSlice Slice(double z_mm) const;

  // For sheets: the lines along which the plane cuts them, each joined up as
  // far as it goes.
  std::vector<Ring> Tracks(double z_mm) const;

 private:
  std::vector<Cut> Cuts(double z_mm) const;

  struct Entry {
    double bottom_mm;
    uint32_t triangle;
  };
  // Triangles whose heights are within a factor of two, sorted by their
  // bottoms. Those that reach a plane are thus in one short run.
  struct HeightClass {
    double tallest_mm = 0;
    std::vector<Entry> entries;
  };

  Mesh mesh_;
  std::vector<HeightClass> classes_;
  std::shared_ptr<const Slicer> cutter_;
};

}  // namespace meltpath
