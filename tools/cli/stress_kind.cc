// meltpath stress

#include "common/spec/stress_spec.h"
#include "tools/cli/job_kind.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

std::vector<SpecFlag> StressFlags() {
  const char* plate = "Plate";
  std::vector<SpecFlag> flags = {
      {{"--layer", "N", "Which layer of the file (default: its first)"}},
      {{"--path-format", "NAME",
        "3dthesis or additivefoam, if the header has no units"}},
      {{"--baseline", "sequential|none",
        "Whether to scan the features by their numbers too"}},
      {{"--plate-mm", "MM", "Its thickness (default 1)", plate}},
      {{"--box-mm", "X0,Y0,X1,Y1",
        "Default: a tenth more than the path on each side", plate}},
      {{"--fixture", "clamped|free",
        "Its edges while it is scanned (default clamped)", plate}},
      {{"--cell-mm", "MM", "Default: that which gives 2,500 cells", plate}},
      {{"--plies", "N", "Layers through its thickness (default 8)", plate}},
      {{"--step-s", "S", "Default: the time to scan 16 cells", plate}}};
  for (SpecFlag& flag : PowderBedFlags()) flags.push_back(std::move(flag));
  return flags;
}

std::string SummariseStress(const v1::Job& job) {
  const v1::StressSummary& summary = job.summary().stress();
  std::string text = fmt::format(
      "Scanned layer {} on a plate of {} mm, in {} x {} cells. The figures "
      "compare orders, and are not calibrated.\n  Mean, MPa  Largest, MPa  "
      "Distortion, mm\n",
      summary.layer(), job.spec().stress().plate_mm(), summary.columns(),
      summary.rows());
  for (const v1::StressScore& score : summary.orders()) {
    text += fmt::format("  {:9.1f}  {:12.1f}  {:14.4f}  {}\n",
                        score.mean_von_mises_mpa(), score.max_von_mises_mpa(),
                        score.distortion_mm(), Printable(score.name()));
  }
  return text;
}

}  // namespace

JobKind StressKind() {
  return {
      .name = "stress",
      .help =
          "Predict the stress and distortion that a layer leaves in a plate",
      .inputs = {{{"PATH", "", "A scan file"}, "path"},
                 {{"--compare", "FILE",
                   "Another order to set beside it; repeat it for each"},
                  "compare"}},
      .flags = StressFlags(),
      .outputs = {"stress.csv", "stress.vti"},
      .check =
          [](const v1::JobSpec& spec) {
            return ResolveStressSpec(spec.stress()).status();
          },
      .summarise = SummariseStress};
}

}  // namespace meltpath::cli
