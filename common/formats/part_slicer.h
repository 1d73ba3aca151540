// Sections through a part, less what its negative volumes cut out.

#pragma once

#include <vector>

#include "common/formats/part.h"
#include "common/geometry/slicer.h"

namespace meltpath {

class PartSlicer {
 public:
  // Sheets are left out.
  explicit PartSlicer(const Part& part);

  Region Slice(double z_mm) const;

 private:
  std::vector<Slicer> slicers_;
};

// What a body's cutter leaves of it, as far as sections show.
struct Remainder {
  double removed_mm3 = 0;
  // Empty if nothing is left. Only its heights have shrunk.
  Box3 bounds;
};
Remainder RemainderOf(const PartBody& body);

}  // namespace meltpath
