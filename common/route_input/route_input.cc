#include "common/route_input/route_input.h"

#include <algorithm>

#include "common/base/disjoint_sets.h"
#include "common/base/lists.h"
#include "common/formats/foreign_file.h"
#include "common/formats/obj_file.h"
#include "common/formats/part_slicer.h"
#include "common/graph/graph_files.h"
#include "common/route/frame_solver.h"
#include "common/spec/kinds.h"
#include "common/store/keys.h"

namespace meltpath::route {
namespace {

constexpr int kFoundRouteVersion = 1;
constexpr int kMaxStruts = 30'000;
constexpr int kMaxFibreEdges = 200'000;
constexpr size_t kMaxValence = 64;
constexpr int64_t kMaxFactorBytes = int64_t{1} << 30;
constexpr int kStrutsForRegions = 1000;

// Every piece must hold a node of `anchors`.
absl::Status CheckPieces(const Graph& graph, const std::vector<bool>& anchors,
                         const char* anchor) {
  DisjointSets pieces(graph.nodes() + 1);
  for (int edge = 0; edge < graph.edges(); ++edge)
    pieces.Join(graph.ends(edge)[0], graph.ends(edge)[1]);
  for (int node = 0; node < graph.nodes(); ++node) {
    if (anchors[node]) pieces.Join(node, graph.nodes());
  }
  for (int node = 0; node < graph.nodes(); ++node) {
    if (graph.links(node).empty() ||
        pieces.Find(node) == pieces.Find(graph.nodes()))
      continue;
    return BadInput(
        "the piece of {} nodes that has node {} is not joined to {}",
        pieces.Size(node), node, anchor);
  }
  return absl::OkStatus();
}

absl::Status CheckSize(const Graph& graph, int most_edges) {
  if (graph.edges() == 0) return BadInput("the graph has no edges");
  if (graph.edges() > most_edges) {
    return BadInput(
        "the graph has {} edges, and the limit for this process is {}",
        graph.edges(), most_edges);
  }
  for (int node = 0; node < graph.nodes(); ++node) {
    if (graph.links(node).size() > kMaxValence) {
      return BadInput("node {} has {} edges, and the limit is {}", node,
                      graph.links(node).size(), kMaxValence);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckFibre(RouteInput& input) {
  const Graph& graph = input.problem.graph;
  MP_RETURN_IF_ERROR(CheckSize(graph, kMaxFibreEdges));
  DisjointSets pieces(graph.nodes());
  for (int edge = 0; edge < graph.edges(); ++edge)
    pieces.Join(graph.ends(edge)[0], graph.ends(edge)[1]);
  int largest = 0;
  for (int node = 0; node < graph.nodes(); ++node) {
    if (pieces.Size(node) > pieces.Size(largest)) largest = node;
  }
  std::vector<bool> anchors(graph.nodes());
  anchors[largest] = true;
  return CheckPieces(graph, anchors,
                     "the rest, so one stroke cannot cover both");
}

absl::Status SetUpWireframe(GraphFile& file, RouteInput& input) {
  Problem& problem = input.problem;
  const Graph& graph = problem.graph;
  MP_RETURN_IF_ERROR(CheckSize(graph, kMaxStruts));
  v1::Wireframe& frame = *input.spec.mutable_wireframe();
  const Strut usual;
  if (!frame.has_strut_diameter_mm())
    frame.set_strut_diameter_mm(file.diameter_mm.value_or(usual.diameter_mm));
  if (!frame.has_modulus_mpa())
    frame.set_modulus_mpa(file.modulus_mpa.value_or(usual.modulus_mpa));
  if (!frame.has_shear_modulus_mpa())
    frame.set_shear_modulus_mpa(
        file.shear_modulus_mpa.value_or(usual.shear_modulus_mpa));
  if (!frame.has_density_kg_m3())
    frame.set_density_kg_m3(file.density_kg_m3.value_or(usual.density_kg_m3));
  MP_RETURN_IF_ERROR(CheckOptions(frame));
  problem.strut = {frame.strut_diameter_mm(), frame.modulus_mpa(),
                   frame.shear_modulus_mpa(), frame.density_kg_m3()};
  problem.head = {frame.cone_mm(), frame.head_radius_mm(), frame.body_mm(),
                  ToVector(frame.tilts_deg())};

  const bool marked = !file.grounded.empty();
  int lowest = graph.ends(0)[0];
  for (int node = 0; node < graph.nodes(); ++node) {
    const bool used = !graph.links(node).empty();
    problem.grounded.push_back(
        used &&
        (marked ? file.grounded[node] : graph.at(node).z < frame.ground_mm()));
    if (used && graph.at(node).z < graph.at(lowest).z) lowest = node;
  }
  if (std::count(problem.grounded.begin(), problem.grounded.end(), true) == 0) {
    return BadInput(
        "the frame has no ground: its lowest node, {}, is at z = {:.6g} mm, "
        "and {}",
        lowest, graph.at(lowest).z,
        marked ? "no node has is_grounded"
               : fmt::format("ground_mm is {}", frame.ground_mm()));
  }
  MP_RETURN_IF_ERROR(CheckPieces(graph, problem.grounded, "the ground"));
  if (const int64_t bytes =
          8 * FrameSolver::FactorSize(graph, problem.grounded);
      bytes > kMaxFactorBytes) {
    return BadInput(
        "the frame's analysis needs {} MiB, and the limit is {}; split the "
        "frame",
        bytes >> 20, kMaxFactorBytes >> 20);
  }
  if (input.spec.has_local() && !input.spec.local().has_regions()) {
    input.spec.mutable_local()->set_regions(
        graph.edges() > kStrutsForRegions ? 8 : 1);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Point3>> LayerNodes(std::string_view bytes,
                                               RouteInput& input) {
  const v1::RouteSpec& spec = input.spec;
  MP_ASSIGN_OR_RETURN(
      const Part part,
      LoadSolid(spec.graph().name(), SourceOf(bytes), MmPerUnit(spec.units())));
  input.warnings = part.warnings;
  input.from_mesh = true;
  const Region region = PartSlicer(part).Slice(
      part.bounds.min.z + (spec.layer() - 0.5) * spec.layer_mm());
  const std::string place =
      fmt::format("{}: layer {}", spec.graph().name(), spec.layer());
  if (region.empty()) {
    return BadInput("{} is empty; the part has {:.0f} layers of {} mm", place,
                    part.bounds.size().z / spec.layer_mm(), spec.layer_mm());
  }
  auto nodes =
      Rasterise(region, spec.hatch_mm(),
                std::round(spec.layer() * spec.layer_mm() * 1e6) / 1e6);
  MP_RETURN_IF_ERROR(At(place, nodes.status()));
  return nodes;
}

absl::Status SetUpProblem(GraphFile file, RouteInput& input) {
  Problem& problem = input.problem;
  const int welded = WeldNodes(file);
  for (const std::string& warning : file.warnings)
    input.warnings.push_back(warning);
  if (problem.process == Process::kMetal) {
    if (file.has_edges)
      return BadInput(
          "metal takes a node list or a mesh, and joins each node to its "
          "neighbours itself");
    MP_ASSIGN_OR_RETURN(problem.pixels, FindPixels(file.nodes));
    problem.graph = Graph(std::move(file.nodes), PixelEdges(problem.pixels));
    if (!input.spec.has_max_jumps() && input.spec.method() == "search")
      input.spec.set_max_jumps(problem.graph.nodes() / 100);
    return absl::OkStatus();
  }
  if (!file.has_edges)
    return BadInput("a node list needs its edges; give edge_list");
  problem.graph = Graph(std::move(file.nodes), file.edges);
  int unused = -welded;
  for (int node = 0; node < problem.graph.nodes(); ++node)
    unused += problem.graph.links(node).empty() ? 1 : 0;
  if (unused > 0)
    input.warnings.push_back(
        fmt::format("{} nodes have no edge, and are not visited.", unused));
  return problem.process == Process::kFibre ? CheckFibre(input)
                                            : SetUpWireframe(file, input);
}

}  // namespace

absl::StatusOr<RouteInput> LoadRouteInput(const v1::RouteSpec& given,
                                          ObjectStore& store) {
  RouteInput input;
  MP_ASSIGN_OR_RETURN(input.spec, Resolve(given));
  const v1::RouteSpec& spec = input.spec;
  const std::string& name = spec.graph().name();
  input.problem.process = spec.process() == "metal"   ? Process::kMetal
                          : spec.process() == "fibre" ? Process::kFibre
                                                      : Process::kWireframe;
  MP_ASSIGN_OR_RETURN(const std::string bytes,
                      ReadObject(store, InputKey(spec.graph().sha256())));
  GraphFile file;
  const bool metal = input.problem.process == Process::kMetal;
  if (!IsMeshFile(bytes) || (!metal && StartsLikeObj(bytes))) {
    MP_ASSIGN_OR_RETURN(file, ReadGraphFile(name, bytes));
  } else if (metal) {
    MP_ASSIGN_OR_RETURN(file.nodes, LayerNodes(bytes, input));
  } else {
    const absl::Status solid = BadInput(
        "only metal takes a solid; give a node list, an OBJ file or a frame in "
        "JSON");
    return At(name, NameForeignFile(name, bytes, solid));
  }
  if (spec.has_edge_list()) {
    if (file.has_edges)
      return BadInput(
          "{}: it has edges of its own, so edge_list must be left out", name);
    MP_ASSIGN_OR_RETURN(const std::string edges,
                        ReadObject(store, InputKey(spec.edge_list().sha256())));
    MP_RETURN_IF_ERROR(ReadEdgeList(spec.edge_list().name(), edges, file));
  }
  MP_RETURN_IF_ERROR(At(name, SetUpProblem(std::move(file), input)));
  return input;
}

LocalOptions LocalOptionsOf(const v1::RouteSpec& spec) {
  return {.rings = spec.local().rings(),
          .restarts = spec.local().restarts(),
          .regions = std::max(spec.local().regions(), 1),
          .seed = spec.seed(),
          .sharp_turn_cost = spec.sharp_turn_cost()};
}

v1::FoundRoute ToProto(const std::vector<Steps>& candidates) {
  v1::FoundRoute found;
  found.set_format_version(kFoundRouteVersion);
  for (const Steps& steps : candidates) {
    found.add_moves(steps.size());
    for (const NodePair step : steps) AddAll(step, found.mutable_nodes());
  }
  return found;
}

v1::FoundRoute ToProto(const LocalPlan& plan) {
  v1::FoundRoute found = ToProto(plan.candidates);
  v1::PlanningEffort& effort = *found.mutable_effort();
  effort.set_decisions(plan.decisions);
  effort.set_episodes(plan.trials);
  effort.set_episodes_to_best(plan.trials_to_best);
  effort.set_regions(plan.regions);
  return found;
}

absl::StatusOr<std::vector<Steps>> CandidatesOf(const v1::FoundRoute& found,
                                                const Graph& graph) {
  const absl::Status damaged = Error(
      absl::StatusCode::kFailedPrecondition,
      "the route is damaged, or not of format version {}", kFoundRouteVersion);
  const auto& nodes = found.nodes();
  if (found.format_version() != kFoundRouteVersion || found.moves().empty() ||
      std::any_of(nodes.begin(), nodes.end(), [&](int node) {
        return node < 0 || node >= graph.nodes();
      })) {
    return damaged;
  }
  std::vector<Steps> candidates;
  int at = 0;
  for (const int moves : found.moves()) {
    if (moves < 1 || moves > (nodes.size() - at) / 2) return damaged;
    Steps& steps = candidates.emplace_back();
    for (; std::ssize(steps) < moves; at += 2)
      steps.push_back({nodes[at], nodes[at + 1]});
  }
  return candidates;
}

}  // namespace meltpath::route
