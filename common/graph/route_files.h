// route.csv, and routes from elsewhere.

#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/graph/graph.h"

namespace meltpath {

std::string RouteCsv(const Route& route);

// Reads a route.csv, or node numbers in the order of visiting, such as
// "Path: [3, 1, 2]". Of those, a move prints if it follows an edge that has had
// fewer than `passes` before.
absl::StatusOr<Route> ReadRoute(const std::string& name, std::string_view bytes,
                                const Graph& graph, int passes);

}  // namespace meltpath
