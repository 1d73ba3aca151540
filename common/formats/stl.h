// STL meshes, text and binary.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/geometry/mesh.h"
#include "common/text/source.h"

namespace meltpath {

struct StlFile {
  // In the file's units. Exactly equal vertices are joined; nothing else is
  // repaired.
  Mesh mesh;
  bool binary = false;
  // What the title gives as the unit of length, if anything.
  std::string unit;
  std::vector<std::string> warnings;
};

// The error names the line or triangle; the caller adds the file.
absl::StatusOr<StlFile> ReadStl(const ByteSource& source);

// Whether a file that starts with `head` has the size that a binary STL would.
bool HasBinaryStlSize(std::string_view head, int64_t size_bytes);

std::string WriteBinaryStl(const Mesh& mesh);

}  // namespace meltpath
