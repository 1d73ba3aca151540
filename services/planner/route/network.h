// Matching and flow, by LEMON. Its headers are not valid C++20, so they stay
// behind these plain types.

#pragma once

#include <cstdint>
#include <vector>

namespace meltpath::planner {

struct Arc {
  int from;
  int to;
  int64_t cost;
  // For a flow.
  int capacity = 1;
};

// Each vertex's partner in a perfect matching of least cost. Empty if there is
// none.
std::vector<int> CheapestMatching(int vertices, const std::vector<Arc>& edges);

// The flow on each arc. Empty if the supplies cannot be met.
std::vector<int> CheapestFlow(const std::vector<int>& supplies,
                              const std::vector<Arc>& arcs);

}  // namespace meltpath::planner
