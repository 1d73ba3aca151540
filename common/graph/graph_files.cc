#include "common/graph/graph_files.h"

#include <algorithm>

#include "common/formats/foreign_file.h"
#include "common/formats/obj_file.h"
#include "common/text/decode.h"
#include "common/text/json_text.h"
#include "common/text/lines.h"
#include "common/text/rows.h"
#include "common/text/units.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

constexpr NamedColumn kNodeColumns[] = {
    {"x", "x"},
    {"y", "y"},
    {"z", "z"},
    {"id", "id node nodeid index nodeindex no nr number nodenumber", true}};
constexpr size_t kNodeIdColumn = 3;
constexpr NamedColumn kEdgeColumns[] = {
    {"from", "from source src start begin first node1 n1 v1 end1 i u a"},
    {"to", "to target dst end second node2 n2 v2 end2 j v b"}};
// Nodes that are closer than this are in the same place.
constexpr double kShortestEdgeMm = 1e-4;

// A face gives its sides, and a line its pieces.
absl::Status AddSides(std::span<const uint32_t> corners, bool face,
                      GraphFile& file) {
  for (size_t i = 1; i < corners.size() + (face ? 1 : 0); ++i) {
    MP_RETURN_IF_ERROR(AddEdge(corners[i - 1] + 1.0,
                               corners[i % corners.size()] + 1.0, 1, file));
  }
  return absl::OkStatus();
}

absl::StatusOr<GraphFile> ReadObjGraph(std::string_view bytes) {
  MP_ASSIGN_OR_RETURN(const ObjFile obj, ReadObj(SourceOf(bytes)));
  GraphFile file{.has_edges = true, .warnings = obj.warnings};
  for (const Point3 vertex : obj.vertices) {
    if (const absl::Status status = AddNode(vertex, file); !status.ok())
      return At(fmt::format("vertex {}", file.nodes.size() + 1), status);
  }
  for (const ObjFile::Element& element : obj.elements) {
    if (const absl::Status status =
            AddSides(obj.CornersOf(element), element.face, file);
        !status.ok())
      return At(fmt::format("line {}", element.line), status);
  }
  if (MmPer(obj.unit).value_or(1) != 1) {
    file.warnings.push_back(fmt::format(
        "A comment gives the file's unit as {}, but it is read in millimetres. "
        "If the comment is right, export it again in those.",
        Quoted(obj.unit)));
  }
  return file;
}

absl::StatusOr<GraphFile> ReadNodeList(std::string_view text) {
  GraphFile file;
  RowReader rows(kNodeColumns);
  std::array<double, 3> mm = {1, 1, 1};
  const auto take = [&](std::span<const double> row) -> absl::Status {
    if (rows.rows() == 1) {
      MP_ASSIGN_OR_RETURN(const auto stated, rows.MmPerUnit(0));
      mm = stated.value_or(mm);
    }
    const auto length = [&](size_t axis) {
      return mm[axis] == 1 ? row[axis] : Tidied(mm[axis] * row[axis]);
    };
    MP_RETURN_IF_ERROR(AddNode({length(0), length(1), length(2)}, file));
    if (rows.heading(kNodeIdColumn) == nullptr) return absl::OkStatus();
    return AddNodeId(row[kNodeIdColumn], file);
  };
  MP_RETURN_IF_ERROR(rows.TakeAll(text, take));
  file.warnings = rows.warnings();
  return file;
}

absl::StatusOr<GraphFile> ReadAnyGraph(std::string_view bytes) {
  if (StartsLikeObj(bytes)) return ReadObjGraph(bytes);
  MP_ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  return IsJsonObject(text) ? ReadFrameJson(text) : ReadNodeList(text);
}

absl::Status AddEdgeList(const std::string& name, std::string_view bytes,
                         GraphFile& file) {
  MP_ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  RowReader rows(kEdgeColumns);
  MP_RETURN_IF_ERROR(rows.TakeAll(text, [&](std::span<const double> row) {
    return AddEdge(row[0], row[1], 0, file);
  }));
  for (const std::string& warning : rows.warnings())
    file.warnings.push_back(fmt::format("{}: {}", name, warning));
  return absl::OkStatus();
}

absl::StatusOr<int> PlaceOf(double node, int first, const GraphFile& file) {
  if (!file.ids.empty()) {
    const auto found = file.ids.find(node);
    if (found != file.ids.end()) return found->second;
    return BadInput("no node has the id {}", node);
  }
  const int last = std::ssize(file.nodes) - 1 + first;
  if (node >= first && node <= last && node == std::floor(node))
    return static_cast<int>(node) - first;
  return BadInput("there is no node {}; the nodes count from {} to {}", node,
                  first, last);
}

}  // namespace

absl::Status AddNode(Point3 node, GraphFile& file) {
  if (file.nodes.size() >= kMaxGraphNodes) {
    return BadInput("there are more nodes than the limit of {}",
                    kMaxGraphNodes);
  }
  for (const double mm : {node.x, node.y, node.z}) {
    MP_RETURN_IF_ERROR(CheckRange("a coordinate", mm, kCoordinateRangeMm));
  }
  file.nodes.push_back(node);
  return absl::OkStatus();
}

absl::Status AddEdge(double from, double to, int first, GraphFile& file) {
  if (file.edges.size() >= kMaxGraphEdges) {
    return BadInput("there are more edges than the limit of {}",
                    kMaxGraphEdges);
  }
  NodePair edge;
  MP_ASSIGN_OR_RETURN(edge[0], PlaceOf(from, first, file));
  MP_ASSIGN_OR_RETURN(edge[1], PlaceOf(to, first, file));
  if (from == to) return BadInput("node {} is joined to itself", from);
  if (Length(file.nodes[edge[0]] - file.nodes[edge[1]]) < kShortestEdgeMm) {
    return BadInput("nodes {} and {} are joined, but lie in the same place",
                    from, to);
  }
  file.edges.push_back(edge);
  return absl::OkStatus();
}

absl::Status AddNodeId(double id, GraphFile& file) {
  if (file.ids.size() + 1 != file.nodes.size())
    return BadInput("this node has an id, and one before it has none");
  if (file.ids.emplace(id, file.ids.size()).second) return absl::OkStatus();
  return BadInput("two nodes have the id {}", id);
}

absl::StatusOr<GraphFile> ReadGraphFile(const std::string& name,
                                        std::string_view bytes) {
  absl::StatusOr<GraphFile> file = ReadAnyGraph(bytes);
  if (!file.ok()) return At(name, NameForeignFile(name, bytes, file.status()));
  if (std::any_of(file->ids.begin(), file->ids.end(),
                  [](const auto& id) { return id.first != id.second; })) {
    file->warnings.emplace_back(
        "The edges go by the nodes' ids. Routes and messages count the nodes "
        "from 0, in the file's order.");
  }
  return file;
}

absl::Status ReadEdgeList(const std::string& name, std::string_view bytes,
                          GraphFile& file) {
  file.has_edges = true;
  return At(name, NameForeignFile(name, bytes, AddEdgeList(name, bytes, file)));
}

}  // namespace meltpath
