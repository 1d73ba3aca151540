// The material that a layer of a scan file stands for.

#pragma once

#include <map>

#include "common/base/region.h"
#include "common/toolpath/toolpath.h"

namespace meltpath::planner {

struct Outlines {
  // By part, and then by whether it is a support.
  std::map<std::pair<int, bool>, Region> regions;
  // The lines that enclose nothing.
  std::vector<Exposure> open;
  // Whether a contour ran against the direction that its flag says.
  bool turned = false;
  // Whether a part had the flag of a hole on every contour, which cannot be
  // meant.
  bool all_holes = false;
};

// Closed contours are outer boundaries or holes by their flags, or else by
// their direction.
Outlines OutlinesOf(const ToolpathLayer& layer);

// Whether open lines cover what the parts' contours enclose, as hatches would.
bool HasFill(const Outlines& outlines);

// What the contours enclose, and the tracks of all else. `hatch_mm` is the
// width of a track that has no neighbours.
Region SolidOf(const ToolpathLayer& layer, const Outlines& outlines,
               double hatch_mm);

}  // namespace meltpath::planner
