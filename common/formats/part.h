// From a mesh file's bytes to a part that is ready to slice.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/geometry/mesh.h"

namespace meltpath {

inline constexpr double kMmPerInch = 25.4;

struct Part {
  // Repaired and in millimetres, but not moved.
  Mesh mesh;
  Box3 bounds;
  // "stl-binary" or "stl-ascii".
  std::string format;
  // As many as the file holds, before repairs.
  int64_t triangles = 0;
  double volume_mm3 = 0;
  // Whether the file's surface is closed and consistently wound, once vertices
  // that differ by rounding are joined.
  bool watertight = false;
  // Repairs and doubts, as sentences for the user.
  std::vector<std::string> warnings;
};

// Whether the content is that of a mesh, sound or not, rather than other text.
bool IsMeshFile(std::string_view bytes);

// Reads, scales, checks and repairs a mesh. INVALID_ARGUMENT, with a message
// that starts with `name`, for a file that is no mesh, is broken, encloses no
// volume or is past the limits.
absl::StatusOr<Part> LoadPart(const std::string& name, std::string_view bytes,
                              double mm_per_unit = 1);

}  // namespace meltpath
