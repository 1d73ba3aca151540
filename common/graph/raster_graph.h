// Graphs whose nodes are pixels, each joined to its four neighbours.

#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "common/graph/graph.h"

namespace meltpath {

struct Pixels {
  double pitch_mm = 0;
  // Column and row of each node, from 0.
  std::vector<std::array<int, 2>> places;
};

// Refuses nodes that are not on one level square raster, by number.
absl::StatusOr<Pixels> FindPixels(const std::vector<Point3>& nodes);

std::vector<NodePair> PixelEdges(const Pixels& pixels);

// The middles of the pixels that lie in `region`, row by row.
absl::StatusOr<std::vector<Point3>> Rasterise(const Region& region,
                                              double pitch_mm, double z_mm);

}  // namespace meltpath
