// meltpath plan

#include "common/base/status.h"
#include "common/report/format.h"
#include "common/spec/plan_spec.h"
#include "common/text/lines.h"
#include "tools/cli/job_kind.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

std::vector<SpecFlag> Flags() {
  const char* pool = "Even melt pools";
  const char* order = "Order";
  std::vector<SpecFlag> flags = {
      {{"--format", "LIST",
        "Of cli (default), cli-binary, csv, ovf, obp, 3dthesis, additivefoam"},
       {"formats"}},
      {{"--report-layers", "LIST", "Up to 8 layers for the report to draw"}},
      {{"--order", "NAME",
        "best (default), smartscan, lhi, sequential or policy", order},
       {"order"},
       [](const std::string& text, Spec& message) {
         // The policy of a spec's own order goes with that order.
         auto& spec = dynamic_cast<v1::PlanSpec&>(message);
         if (!EqualsIgnoringCase(text, "policy")) {
           spec.clear_policy();
           spec.clear_policy_version();
         }
         return SetField("order", text, spec);
       }},
      {{"--policy", "NAME[@VERSION]", "A stored policy, for --order policy",
        order},
       {"policy", "policy_version"},
       [](const std::string& text, Spec& spec) {
         dynamic_cast<v1::PlanSpec&>(spec).clear_policy_version();
         return SetField("policy", text, spec);
       }},
      {{"--objective", "NAME",
        "What the order minimises: thermal (default) or stress", order}},
      {{"--max-added-percent", "PERCENT",
        "Most time that the order may add to a layer", order}},
      {{"--search-moves", "N", "Effort of best, per feature (default 1000)",
        order}},
      {{"--gas-flow-deg", "DEG",
        "Where the gas blows to; scanning advances against it", order}},
      {{"--gas-window-mm", "MM",
        "How far upwind the beam may go ahead (default: an island)", order}},
      {{"--min-neighbour-s", "S", "Least time between neighbouring tracks",
        order}},
      {{"--max-neighbour-s", "S", "Most time between neighbouring tracks",
        order}},
      {{"--features", "NAME",
        "What re-ordering moves: auto (default), patches, lines or records",
        order}},
      {{"--path-format", "NAME", "auto (default), 3dthesis or additivefoam"}},
      {{"--support-power-w", "W", "Default: that of the parts"}},
      {{"--support-speed-mm-s", "MM/S", "Default: that of the parts"}},
      {{"--edges", "NAME", "none (default), return-time or build-up", pool}},
      {{"--build-up", "N", "Extra passes at leading edges (default: searched)",
        pool}},
      {{"--tune", "best|segment|line",
        "Tune the beam on every layer; it is slow", pool},
       {"tuning.method"}},
  };
  for (SpecFlag& flag : TuningFlags()) flags.push_back(std::move(flag));
  for (SpecFlag& flag : LayerFlags()) flags.push_back(std::move(flag));
  for (SpecFlag& flag : PowderBedFlags("5000; 0 with --edges"))
    flags.push_back(std::move(flag));
  return flags;
}

std::string OrderLines(const v1::Job& job) {
  const v1::PlanSpec& spec = job.spec().plan();
  const v1::PlanSummary& summary = job.summary().plan();
  std::string text = fmt::format(
      "Planned {}: {} layers, {} features, {} vectors\n"
      "  Non-uniformity  {:.4g} K with order {}",
      Printable(spec.part().name()), summary.layers(), summary.features(),
      summary.vectors(), summary.planned().nonuniformity_k(), spec.order());
  const std::string time = report::FormatDuration(summary.planned().time_s());
  if (spec.order() == "sequential") {
    return text + fmt::format("\n  Scan time       {}\n", time);
  }
  return text + fmt::format(
                    ", {:+.1f}% against sequential ({:.4g} K)\n"
                    "  Scan time       {}, {:+.1f}% against sequential\n",
                    100 * (summary.nonuniformity_ratio() - 1),
                    summary.sequential().nonuniformity_k(), time,
                    summary.added_time_percent());
}

std::string Summarise(const v1::Job& job) {
  const v1::PlanSummary& summary = job.summary().plan();
  std::string text = OrderLines(job);
  if (summary.reordered().verified())
    text += fmt::format(
        "  Re-ordered      {} features moved; all {} vectors verified against "
        "the input\n",
        summary.reordered().moved_features(), summary.reordered().vectors());
  if (!summary.parts().empty())
    text += fmt::format("  Plate           {} parts and supports\n",
                        summary.parts_size());
  if (summary.planned().has_deformation_um())
    text += fmt::format(
        "  Deformation     {:.4g} µm while scanning; sequential {:.4g} µm\n",
        summary.planned().deformation_um(),
        summary.sequential().deformation_um());
  if (summary.has_tuning()) text += TuningLines(summary.tuning());
  if (!summary.has_edges()) return text;
  return text +
         fmt::format("  Edges           {}, {} extra passes; idle for {}\n",
                     Printable(job.spec().plan().edges()),
                     summary.edges().build_up_lines(),
                     report::FormatDuration(summary.edges().idle_s()));
}

}  // namespace

JobKind PlanKind() {
  return {
      .name = "plan",
      .help = "Turn a part into a scan file that heats it evenly",
      .inputs =
          {{{"PART", "",
             "An STL or 3MF, slices to hatch, or a scan file to re-order"},
            "part"},
           {{"--part", "FILE", "Another mesh on the plate; repeat it for each"},
            "more_parts"},
           {{"--support", "FILE", "A mesh of supports; repeat it for each"},
            "supports"}},
      .flags = Flags(),
      .outputs = {"plan.cli", "plan-binary.cli", "path.csv", "plan.ovf",
                  "plan*.obp", "plan-3dthesis.txt", "plan-additivefoam.txt"},
      .check =
          [](const v1::JobSpec& spec) {
            return ResolvePlanSpec(spec.plan()).status();
          },
      .summarise = Summarise,
      .uses_policies =
          [](const v1::JobSpec& spec) { return !spec.plan().policy().empty(); },
      .shards = true};
}

}  // namespace meltpath::cli
