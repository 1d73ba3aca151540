// One stroke with few sharp turns and little fibre.
//
// Each edge has a first pass and an optional second, and each pass has two
// ends. A stroke pairs the ends at each node, and an unused pass pairs its own
// two. So the best choice of passes and turns is a perfect matching, found
// exactly. It may leave closed loops, which are then spliced in where that
// costs least.

#pragma once

#include "common/route/problem.h"

namespace meltpath::planner {

// `graph` is connected. A sharp turn costs `sharp_turn_cost` mean edge lengths.
route::Steps SearchFibre(const Graph& graph, double sharp_turn_cost);

// The open Chinese postman's walk.
double ShortestWalkMm(const Graph& graph);

}  // namespace meltpath::planner
