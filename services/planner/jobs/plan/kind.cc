#include "common/base/lists.h"
#include "common/report/format.h"
#include "common/text/utf8.h"
#include "services/planner/jobs/plan/plan_job.h"
#include "services/planner/jobs/plan/plan_report.h"
#include "services/planner/task/job_kind.h"
#include "services/planner/task/remote_tuner.h"

namespace meltpath::planner {
namespace {

std::string OrderLines(const v1::Job& job) {
  const v1::PlanSpec& spec = job.spec().plan();
  const v1::PlanSummary& summary = job.summary().plan();
  std::string text = fmt::format(
      "Planned {}: {} layers, {} features, {} vectors\n"
      "  Non-uniformity  {:.4g} K with order {}",
      Printable(spec.part().name()), summary.layers(), summary.features(),
      summary.vectors(), summary.planned().nonuniformity_k(), spec.order());
  const std::string time = report::FormatDuration(summary.planned().time_s());
  if (!Reordered(spec)) {
    return text + fmt::format("\n  Scan time       {}\n", time);
  }
  return text + fmt::format(
                    ", {:+.1f}% against sequential ({:.4g} K)\n"
                    "  Scan time       {}, {:+.1f}% against sequential\n",
                    100 * (summary.nonuniformity_ratio() - 1),
                    summary.sequential().nonuniformity_k(), time,
                    summary.added_time_percent());
}

std::string SkinLine(const char* name, const v1::SkinSummary& skin,
                     const v1::PlanSummary& summary) {
  return fmt::format(
      "  {:<16}{:.1f}% of the marked length, on {} layer{}\n", name,
      skin.layers() > 0 ? 100 * skin.mark_length_mm() / summary.mark_length_mm()
                        : 0,
      skin.layers(), skin.layers() == 1 ? "" : "s");
}

std::string ProofLine(const v1::Verification& proof) {
  const std::string moved = fmt::format("  Re-ordered      {} features moved; ",
                                        proof.moved_features());
  if (proof.verified())
    return moved + fmt::format("all {} vectors verified against the input\n",
                               proof.vectors());
  if (proof.verified_formats().empty())
    return moved + "no file is verified against the input\n";
  return moved + fmt::format("verified against the input: only {}\n",
                             Printable(Listed(proof.verified_formats())));
}

std::string SummarisePlanJob(const v1::Job& job) {
  const v1::PlanSummary& summary = job.summary().plan();
  std::string text = OrderLines(job);
  if (summary.has_reordered()) text += ProofLine(summary.reordered());
  if (!summary.losses().empty())
    text += fmt::format("  Losses          {}; see the warnings\n",
                        summary.losses_size());
  if (!summary.parts().empty())
    text += fmt::format("  Plate           {} parts and supports\n",
                        summary.parts_size());
  if (summary.has_downskin())
    text += SkinLine("Downskin", summary.downskin(), summary);
  if (summary.has_upskin())
    text += SkinLine("Upskin", summary.upskin(), summary);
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
  return {.run = RunPlanTask,
          .outputs = {"plan.cli", "plan-plain.cli", "plan-binary.cli",
                      "plan-short.cli", "plan.ilt", "path.csv", "plan.ovf",
                      "plan.obf", "plan*.obp", "plan-3dthesis.txt",
                      "plan-additivefoam.txt"},
          .summarise = SummarisePlanJob,
          .shards = true};
}

}  // namespace meltpath::planner
