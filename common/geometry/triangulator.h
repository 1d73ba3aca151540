// Cuts the faces of a mesh into triangles.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "common/geometry/mesh.h"

namespace meltpath {

// One serves a whole file, and limits its triangles and the work on them.
class Triangulator {
 public:
  // Appends triangles that are wound like the face, and use each of its sides.
  // It need be neither convex nor quite flat, and may reach a hole by a side
  // that it runs along twice. `corners` are at least three of `vertices`.
  absl::Status Add(std::span<const uint32_t> corners,
                   std::span<const Point3> vertices,
                   std::vector<Triangle>& triangles);

 private:
  int64_t triangles_ = 0;
  int64_t steps_ = 0;
};

}  // namespace meltpath
