#include "common/graph/route_files.h"

#include "absl/strings/ascii.h"
#include "common/base/lists.h"
#include "common/formats/foreign_file.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/text/rows.h"
#include "common/text/table.h"

namespace meltpath {
namespace {

constexpr std::string_view kRouteColumns[] = {"from", "to", "kind",
                                              "nx",   "ny", "nz"};

absl::StatusOr<int> NodeOf(const absl::StatusOr<int>& number,
                           const Graph& graph) {
  if (!number.ok() || (*number >= 0 && *number < graph.nodes())) return number;
  return BadInput("there is no node {}; the nodes count from 0 to {}", *number,
                  graph.nodes() - 1);
}

absl::Status ReadMove(TableRow& row, const Graph& graph, Route& route) {
  Move& move = route.emplace_back();
  MP_ASSIGN_OR_RETURN(move.from, NodeOf(row.Integer(0), graph));
  MP_ASSIGN_OR_RETURN(move.to, NodeOf(row.Integer(1), graph));
  move.print = EqualsIgnoringCase(row.Text(2), "print");
  if (!move.print && !EqualsIgnoringCase(row.Text(2), "travel")) {
    return BadInput("kind: {} is neither print nor travel",
                    Quoted(row.Text(2)));
  }
  size_t column = 3;
  for (double* part : {&move.axis.x, &move.axis.y, &move.axis.z}) {
    MP_ASSIGN_OR_RETURN(*part, row.Number(column++));
  }
  const double length = Length(move.axis);
  if (!std::isfinite(length)) return BadInput("the axis is out of range");
  move.axis = length > 0 ? 1 / length * move.axis : Point3();
  return absl::OkStatus();
}

// Blanks out the titles before a '[', and the marks between the numbers.
absl::Status LeaveOnlyVisits(std::string& text) {
  const size_t open = text.find('[');
  const size_t titles = open == std::string::npos ? 0 : open + 1;
  for (TextReader lines(std::string_view(text).substr(0, titles));
       !lines.done();) {
    if (!IsRowOfNumbers(lines.NextLine(), 3)) continue;
    return BadInput(
        "line {}: numbers stand before the '['; put them within it, or put # "
        "before them",
        lines.line());
  }
  for (size_t i = 0; i < text.size(); ++i) {
    if ((i < titles && text[i] != '\n') || text[i] == ']' || text[i] == ',' ||
        text[i] == ';')
      text[i] = ' ';
  }
  return absl::OkStatus();
}

absl::Status ReadVisits(std::string text, const Graph& graph, int passes,
                        Route& route) {
  MP_RETURN_IF_ERROR(LeaveOnlyVisits(text));
  std::vector<int> used(graph.edges());
  TextReader words(text);
  int last = -1;
  for (auto word = words.NextWord(); !word.empty(); word = words.NextWord()) {
    const absl::StatusOr<int> node = NodeOf(ParseInteger(word), graph);
    if (!node.ok())
      return At(fmt::format("line {}", words.line()), node.status());
    if (last >= 0 && last != *node) {
      const int edge = graph.Find(last, *node);
      if (edge >= 0) ++used[edge];
      route.push_back({last, *node, edge >= 0 && used[edge] <= passes});
    }
    last = *node;
  }
  return absl::OkStatus();
}

}  // namespace

std::string RouteCsv(const Route& route) {
  std::string out = Listed(kRouteColumns, ",") + "\n";
  for (const Move& move : route) {
    out += fmt::format("{},{},{}", move.from, move.to,
                       move.print ? "print" : "travel");
    for (const double part : {move.axis.x, move.axis.y, move.axis.z}) {
      out += ',';
      AppendExact(part, out);
    }
    out += '\n';
  }
  return out;
}

absl::StatusOr<Route> ReadRoute(const std::string& name, std::string_view bytes,
                                const Graph& graph, int passes) {
  const absl::StatusOr<std::string> text = DecodeText(bytes);
  MP_RETURN_IF_ERROR(At(name, NameForeignFile(name, bytes, text.status())));
  Route route;
  const bool table =
      absl::AsciiStrToLower(text->substr(0, 4096)).find("kind") !=
      std::string::npos;
  const auto take = [&](TableRow& row, bool&) {
    return ReadMove(row, graph, route);
  };
  const absl::Status status =
      table ? ReadTable(SourceOf(bytes), kRouteColumns, take)
            : ReadVisits(*text, graph, passes, route);
  MP_RETURN_IF_ERROR(At(name, NameForeignFile(name, bytes, status)));
  if (route.empty()) return BadInput("{}: the route has no moves", name);
  return route;
}

}  // namespace meltpath
