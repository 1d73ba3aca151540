// Finds islands and stripes in a run of hatches, by their geometry alone.

#pragma once

#include <span>
#include <vector>

#include "common/toolpath/toolpath.h"

namespace meltpath::planner {

// Consecutive vectors on one straight line. Lengths are in its patch's frame.
struct HatchLine {
  size_t begin;
  size_t end;
  double across_mm;
  double low_mm;
  double high_mm;
};

// Parallel lines, each beside the last and on the same side of it. A joined-up
// record is a patch of one line.
struct Patch {
  double angle_deg = 0;
  std::vector<HatchLine> lines;

  size_t begin() const { return lines.front().begin; }
  size_t end() const { return lines.back().end; }
  // The longest line, and the distance from the first line to the last.
  double LengthMm() const;
  double WidthMm() const {
    return std::abs(lines.back().across_mm - lines.front().across_mm);
  }
};

// Whether lines are missing between two that lie so far apart.
inline bool IsGap(double step_mm, double hatch_mm) {
  return std::abs(step_mm) > 2.5 * hatch_mm;
}

// Covers the exposures from `begin` to `end`, of which the first has a length.
// So has some vector of each line that it finds.
std::vector<Patch> FindPatches(const ToolpathLayer& layer, size_t begin,
                               size_t end);

// The usual distance between neighbouring lines, or `fallback_mm` if there are
// none.
double UsualHatchMm(std::span<const Patch> patches, double fallback_mm);

}  // namespace meltpath::planner
