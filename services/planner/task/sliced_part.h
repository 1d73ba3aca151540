// All that stands on the plate: meshes, or the layers of a file that is sliced
// already.

#pragma once

#include <optional>

#include "common/formats/part.h"
#include "common/geometry/slicer.h"
#include "meltpath/v1/plan_task.pb.h"

namespace meltpath::planner {

inline constexpr int kSlicedInputVersion = 2;

struct SlicedPart {
  // Its part number is its place, from 1.
  struct Body {
    std::string label;
    bool support;
    bool open;
    Slicer slicer;
  };

  SlicedPart() = default;
  explicit SlicedPart(Part part) { Add(std::move(part), ""); }
  explicit SlicedPart(v1::SlicedInput input);

  // Bodies without a name of their own get `name`.
  void Add(Part part, const std::string& name);

  // Of each body; nothing for one that is open.
  std::vector<MeshSlice> SliceEach(double z_mm) const;
  // Those together.
  static MeshSlice Join(std::vector<MeshSlice> slices);
  MeshSlice Slice(double z_mm) const { return Join(SliceEach(z_mm)); }

  // By number.
  std::map<int, std::string> Labels() const;

  Box3 bounds;
  std::vector<std::string> warnings;
  std::vector<Body> bodies;
  // As in Part. They have to be ingested before they can be planned.
  decltype(Part::slices) slices;
  // In place of bodies.
  std::optional<v1::SlicedInput> file;
};

}  // namespace meltpath::planner
