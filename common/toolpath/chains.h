// Finds lines that are joined up, whichever records hold them.

#pragma once

#include <vector>

#include "common/toolpath/toolpath.h"

namespace meltpath {

// Files round their coordinates, some to 10 µm.
inline constexpr double kFileRoundingMm = 0.012;

// Three or more lines of one laser, each of which starts where the last ends.
struct Chain {
  size_t begin;
  size_t end;
  // It ends where it starts, and encloses an area.
  bool closed;
};

// Ascending. Ends may lie apart by a file's rounding.
std::vector<Chain> FindChains(const ToolpathLayer& layer);

}  // namespace meltpath
