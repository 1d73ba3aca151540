// Covers a raster with few, long and straight tracks.

#pragma once

#include <vector>

#include "common/route/problem.h"

namespace meltpath::planner {

// Neighbouring nodes, in the order of scanning.
using Track = std::vector<int>;

// Tracks that run along `axis` where they can, with every node once. There are
// `count` of them if the raster's shape allows.
//
// The cheapest way to give every node two neighbours is a flow, since a raster
// is bipartite. Its loops are then joined, or cut at their turns, to make the
// count.
std::vector<Track> CoverWithTracks(const route::Problem& problem, int axis,
                                   int count);

}  // namespace meltpath::planner
