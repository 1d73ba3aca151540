// meltpath route

#include "common/spec/route_spec.h"
#include "tools/cli/job_kind.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

std::vector<SpecFlag> Flags() {
  std::vector<SpecFlag> flags = {
      {{"--process", "wireframe|fibre|metal",
        "What prints the graph; required"}},
      {{"--method", "search|dqn|brute-force",
        "How to find the route (default search)"}},
      {{"--feed-mm-s", "MM/S",
        "Printing speed of wire-frames and fibre (default 5)"}},
      {{"--sharp-turn-cost", "EDGES",
        "Fibre worth spending to avoid a sharp turn (default 20)"}}};
  const auto add = [&](const char* group, const std::string& prefix,
                       std::vector<Option> options) {
    for (Option& option : options) {
      option.group = group;
      flags.push_back({option, {prefix + FieldName(option.name.substr(2))}});
    }
  };
  add("dqn and brute-force", "local.",
      {{"--rings", "N", "Rings in view, and moves looked ahead (default 4)"},
       {"--restarts", "N", "Routes to try from other starts (default 1)"},
       {"--regions", "N", "Most regions of a wire-frame (default: 8 if large)"},
       {"--priors", "NAME", "Stored networks to reuse and update, or none"},
       {"--prior-networks", "N", "Networks kept for reuse (default 10)"},
       {"--min-episodes", "N",
        "For each move (default: 40 a ring; metal 30)"}});
  add("Wire-frame", "wireframe.",
      {{"--strut-diameter-mm", "MM", "Default 2, or the frame file's"},
       {"--modulus-mpa", "MPA", "Default 3336, or the frame file's"},
       {"--shear-modulus-mpa", "MPA", "Default 3150, or the frame file's"},
       {"--density-kg-m3", "KG/M3", "Default 1250, or the frame file's"},
       {"--ground-mm", "MM", "Nodes below this are on the ground (default 1)"},
       {"--cone-mm", "MM", "Height of the head's cone (default 41)"},
       {"--head-radius-mm", "MM", "Default 32"},
       {"--body-mm", "MM", "Length of the cylinder on the cone (default 150)"},
       {"--tilts-deg", "LIST", "Tilts of the head (default 29,42,55)"}});
  add("Metal", "",
      {{"--layer", "N", "Of a mesh (default 1)"},
       {"--layer-mm", "MM", "Its thickness (default 0.05)"},
       {"--hatch-mm", "MM", "Pitch of its raster (default 0.1)"},
       {"--units", "mm|inch", "Of an STL (default mm)"},
       {"--max-jumps", "N", "Default: one for 100 nodes"},
       {"--hot-k", "K", "What counts as hot (default: half way to melting)"}});
  for (SpecFlag& flag : PowderBedFlags()) flags.push_back(std::move(flag));
  return flags;
}

std::string Summarise(const v1::Job& job) {
  const v1::RouteSpec& spec = job.spec().route();
  const v1::RouteSummary& summary = job.summary().route();
  std::string text = fmt::format(
      "{} {}: {} printing moves of {:.6g} mm, {} travels\n",
      spec.has_score() ? "Scored" : "Routed",
      Printable((spec.has_score() ? spec.score() : spec.graph()).name()),
      summary.prints(), summary.print_mm(), summary.travels());
  if (const v1::WireframeScore& score = summary.wireframe();
      summary.has_wireframe()) {
    text += fmt::format(
        "  Peak sag        {:.4g} mm after strut {}; {:.4g} mm at the end\n"
        "  Head            {} collisions; turns {:.0f}° in all\n",
        score.peak_sag_mm(), score.peak_step(), score.final_sag_mm(),
        score.collisions(), score.head_turn_deg());
  }
  if (const v1::FibreScore& score = summary.fibre(); summary.has_fibre()) {
    text += fmt::format(
        "  Turns           {} sharp, {} moderate\n"
        "  Length          {:+.1f}% against the shortest covering walk\n",
        score.sharp_turns(), score.moderate_turns(),
        100 * (summary.print_mm() / score.shortest_walk_mm() - 1));
  }
  for (const v1::MetalScore& score : summary.metal()) {
    text += fmt::format("  {:<15} {:.4g} mm² hot, {} jumps\n",
                        Printable(score.name()), score.hot_area_mm2(),
                        score.jumps());
  }
  for (const std::string& fault : summary.faults())
    text += fmt::format("  Not printable   {}\n", Printable(fault));
  return text;
}

}  // namespace

JobKind RouteKind() {
  return {
      .name = "route",
      .help = "Find a toolpath on a graph, for a wire-frame, fibre or metal",
      .inputs = {{{"GRAPH", "",
                   "A node list, OBJ or frame JSON; for metal also a mesh"},
                  "graph"},
                 {{"--edge-list", "FILE", "The edges of a node list"},
                  "edge_list"},
                 {{"--score", "FILE",
                   "Score this route.csv or list of nodes instead"},
                  "score"}},
      .flags = Flags(),
      .outputs = {"route.csv", "route.gcode", "route.cli", "path.csv",
                  "nodes.txt"},
      .check =
          [](const v1::JobSpec& spec) {
            return ResolveRouteSpec(spec.route()).status();
          },
      .summarise = Summarise};
}

}  // namespace meltpath::cli
