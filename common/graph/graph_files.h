// Graphs as node and edge lists, OBJ files, and frames in JSON.

#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/graph/graph.h"

namespace meltpath {

struct GraphFile {
  std::vector<Point3> nodes;
  // Checked against the nodes, but perhaps repeated.
  std::vector<NodePair> edges;
  // False for a node list.
  bool has_edges = false;
  // The places in `nodes`, if the file gives its nodes numbers of its own.
  std::map<double, int> ids;
  std::vector<std::string> warnings;
  // The rest comes from frame files alone.
  std::vector<bool> grounded;
  std::optional<double> modulus_mpa;
  std::optional<double> shear_modulus_mpa;
  std::optional<double> density_kg_m3;
  std::optional<double> diameter_mm;
};

// Tells the three apart by content. Errors name the file, the place and the
// cause.
absl::StatusOr<GraphFile> ReadGraphFile(const std::string& name,
                                        std::string_view bytes);

// Adds the edges of an edge list, whose nodes count from 0 unless they have
// ids.
absl::Status ReadEdgeList(const std::string& name, std::string_view bytes,
                          GraphFile& file);

// Moves the edges of nodes that lie in one place to the first of them, and
// returns how many nodes that leaves without edges.
int WeldNodes(GraphFile& file);

// Checks and adds one node, or one edge between ids or else between numbers
// that count from `first`.
absl::Status AddNode(Point3 node, GraphFile& file);
absl::Status AddEdge(double from, double to, int first, GraphFile& file);
// Gives the last node its id. All nodes need one, or none.
absl::Status AddNodeId(double id, GraphFile& file);

// The frames of FrameFab and Choreo: `node_list`, `element_list` and
// `material_properties`.
//
// `text` comes from DecodeText().
absl::StatusOr<GraphFile> ReadFrameJson(std::string_view text);

}  // namespace meltpath
