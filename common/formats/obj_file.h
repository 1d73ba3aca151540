// Wavefront OBJ, which may hold a mesh or a graph.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/geometry/mesh.h"
#include "common/text/source.h"

namespace meltpath {

struct ObjFile {
  // A face, or else a line through its corners.
  struct Element {
    bool face;
    // Among `objects`.
    int object;
    // Where it stands in the file.
    uint32_t line;
    // Among `corners`.
    uint32_t first;
    uint32_t count;
  };

  std::span<const uint32_t> CornersOf(const Element& element) const {
    return std::span(corners).subspan(element.first, element.count);
  }

  std::vector<Point3> vertices;
  // Valid indices of vertices, from 0.
  std::vector<uint32_t> corners;
  std::vector<Element> elements;
  // The first has no name, and holds what comes before any `o`.
  std::vector<std::string> objects = {""};
  // What a comment gives as the unit of length, if anything.
  std::string unit;
  std::vector<std::string> warnings;
};

// How many of a file's first bytes StartsLikeObj() looks at.
inline constexpr size_t kObjHeadBytes = 1 << 16;
bool StartsLikeObj(std::string_view head);

// A curve of degree 1 becomes a line. Other free-form geometry is refused.
// Errors start with the line.
absl::StatusOr<ObjFile> ReadObj(const ByteSource& source);

}  // namespace meltpath
