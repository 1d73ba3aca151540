// The first task of a plan: refuse early what cannot be planned, and share out
// the rest.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "common/base/limits.h"
#include "common/base/status.h"
#include "common/formats/losses.h"
#include "common/spec/kinds.h"
#include "common/text/utf8.h"
#include "common/worker/reason.h"
#include "services/planner/jobs/plan/layer_reader.h"
#include "services/planner/jobs/plan/plan_job.h"
#include "services/planner/jobs/plan/remote_policy.h"
#include "services/planner/jobs/plan/scan_formats.h"
#include "services/planner/task/artifacts.h"
#include "services/planner/task/survey.h"

namespace meltpath::planner {
namespace {

constexpr int kMaxRanges = 256;
// Work is counted in features. A layer costs this many besides its own, and a
// range gets at least so many, to outweigh the cost of a task.
constexpr double kLayerOverhead = 6;
constexpr double kLeastRangeWork = 500;
// The ranges' share of a job's time; most of the rest is copying at the end.
constexpr double kRangesWeight = 0.95;

void WarnOfDoubts(const Build& build, const Survey& survey,
                  std::vector<std::string>& warnings) {
  const v1::PlanSpec& spec = build.spec();
  const auto& bodies = build.part().bodies;
  const bool on_sheets = std::any_of(
      bodies.begin(), bodies.end(), [](const auto& body) { return body.open; });
  for (int layer = survey.first + 1; layer <= survey.last; ++layer) {
    if (on_sheets || survey.area(layer - 1) > 0 || survey.area(layer) <= 0)
      continue;
    warnings.push_back(
        fmt::format("Layer {} has nothing under it: the layer below is empty. "
                    "The part needs supports to be built.",
                    layer));
    break;
  }
  const PlanOptions& options = build.options();
  const bool sets_contours = options.plate.contour_beam ||
                             options.plate.contours_first ||
                             options.moving_start;
  if (build.reorders()) {
    if (spec.jump_delay_s() + spec.mark_delay_s() + spec.polygon_delay_s() +
            spec.skywriting_s() >
        0) {
      warnings.emplace_back(
          "The file is only re-ordered, and keeps its own delays and "
          "skywriting. To add time between "
          "its vectors, use turn_s.");
    }
    const v1::PlanSpec usual = *Resolve(v1::PlanSpec());
    if (spec.pattern() != usual.pattern() ||
        spec.hatch_mm() != usual.hatch_mm() ||
        spec.angle_deg() != usual.angle_deg() ||
        spec.rotate_deg() != usual.rotate_deg() ||
        spec.contours() != usual.contours() || spec.has_support_power_w() ||
        spec.has_support_speed_mm_s() || sets_contours || options.skins.any() ||
        spec.overlap_mm() > 0 || spec.min_vector_mm() > 0) {
      warnings.emplace_back(
          "The file has hatches, and is only re-ordered. The settings for "
          "hatching, skins, contours and supports do not change it.");
    }
    return;
  }
  if (spec.contours() == 0 && sets_contours) {
    warnings.emplace_back(
        "contours is 0, so the settings for contours have no effect.");
  }
  if (spec.contours() > 0 && spec.contour_offset_mm() > 3 * spec.hatch_mm()) {
    warnings.push_back(fmt::format(
        "contour_offset_mm is {}, several times hatch_mm. Nothing outside the "
        "contour is scanned, and walls under {} mm thick get a single track.",
        spec.contour_offset_mm(), 2 * spec.contour_offset_mm()));
  }
}

// Hatches the largest layer, to judge the whole build by it.
absl::StatusOr<double> FeaturesPerMm2(const Build& build, const Survey& survey,
                                      const TaskContext& context) {
  const int layer = survey.Largest();
  if (survey.area(layer) <= 0) return 0;
  const absl::StatusOr<UnorderedLayer> largest =
      LayerReader(build, context).Get(layer);
  MP_RETURN_IF_ERROR(At(fmt::format("layer {}", layer), largest.status()));
  const std::vector<FeatureSpan>& features = largest->arrangement.features;
  double vectors = 0;
  for (const FeatureSpan& span : features) vectors += span.end - span.begin;
  vectors *=
      std::accumulate(survey.areas_mm2.begin(), survey.areas_mm2.end(), 0.0) /
      survey.area(layer);
  if (vectors > kMaxVectorsPerBuild) {
    return BadInput(
        "the build needs about {:.2g} vectors, and the limit is {:.2g}; use a "
        "larger hatch_mm, layer_mm or island_mm, or plan it in ranges of "
        "layers",
        vectors, double{kMaxVectorsPerBuild});
  }
  return features.size() / survey.area(layer);
}

absl::StatusOr<std::set<int>> ReportLayers(const v1::PlanSpec& spec,
                                           const Survey& survey) {
  if (spec.report_layers().empty()) return survey.TellingLayers();
  for (const int layer : spec.report_layers()) {
    if (layer < survey.first || layer > survey.last) {
      return BadInput(
          "report_layers has {}, but the plan covers layers {} to {}", layer,
          survey.first, survey.last);
    }
  }
  return std::set<int>(spec.report_layers().begin(),
                       spec.report_layers().end());
}

// While planners are upgraded, the old ones can go on with all jobs that they
// do right.
std::string Versioned(v1::PlanTask payload, const Build& build) {
  payload.set_format_version(
      build.part().file || WritesTracks(build.spec()) ? kPlanTaskVersion : 1);
  return payload.SerializeAsString();
}

// Ranges of about equal work.
void AddRanges(const Build& build, const Survey& survey,
               double features_per_mm2, const std::set<int>& report_layers,
               v1::PlanAssembly& assembly, v1::TaskOutcome& outcome) {
  const auto work_of = [&](int layer) {
    return kLayerOverhead + features_per_mm2 * survey.area(layer);
  };
  double total = 0;
  for (int layer = survey.first; layer <= survey.last; ++layer) {
    total += work_of(layer);
  }
  // Any layer that is tuned is worth a task.
  const double target = std::max(
      total / kMaxRanges, assembly.spec().has_tuning() ? 1 : kLeastRangeWork);
  for (int layer = survey.first; layer <= survey.last;) {
    v1::PlanTask payload;
    v1::LayerRange& range = *payload.mutable_range();
    range.set_first(layer);
    double work = 0;
    for (; layer <= survey.last && work < target; ++layer) {
      work += work_of(layer);
      if (report_layers.contains(layer)) range.add_report_layers(layer);
    }
    range.set_last(layer - 1);
    *assembly.add_ranges() = range;
    AddTask(outcome, kRangeStage,
            fmt::format("layers {}-{}", range.first(), range.last()),
            kRangesWeight * work / total)
        .set_payload(Versioned(payload, build));
  }
}

// What would stop a file as a whole is best known before any layer is planned.
absl::Status CheckFiles(const Build& build, const TaskContext& context) {
  MP_ASSIGN_OR_RETURN(const ScanHeader header, HeaderOf(build, context));
  if (!build.spec().strict()) return absl::OkStatus();
  std::set<Loss> losses;
  for (const std::string& name : build.spec().formats())
    losses.merge(LossesOf(*FindScanFormat(name), header));
  return Because(v1::REASON_FORMAT_LOSES, RefuseLosses(losses));
}

absl::StatusOr<v1::TaskOutcome> Split(const Build& build,
                                      const TaskContext& context,
                                      std::vector<std::string> warnings) {
  const Box3& bounds = build.part().bounds;
  if (std::abs(bounds.min.z) > build.spec().layer_mm() / 100) {
    warnings.push_back(fmt::format(
        "The part's lowest point is at z = {:.6g} mm. It was laid on the base, "
        "and heights in the results count from there.",
        bounds.min.z));
  }
  MP_ASSIGN_OR_RETURN(const Survey survey,
                      SurveyLayers(build, context, warnings));
  WarnOfDoubts(build, survey, warnings);
  if ((Writes(build.spec(), "obp") || Writes(build.spec(), "obf")) &&
      survey.areas_mm2.size() > kMaxObpLayers) {
    return BadInput(
        "Open Beam Path has a file for each of {} layers, and the limit is {}; "
        "plan it in ranges of layers",
        survey.areas_mm2.size(), kMaxObpLayers);
  }
  MP_ASSIGN_OR_RETURN(const double features_per_mm2,
                      FeaturesPerMm2(build, survey, context));
  MP_ASSIGN_OR_RETURN(const std::set<int> report_layers,
                      ReportLayers(build.spec(), survey));

  v1::TaskOutcome outcome;
  AddAll(warnings, outcome.mutable_warnings());
  v1::PlanTask payload;
  v1::PlanAssembly& assembly = *payload.mutable_assembly();
  assembly = DescribeBuild(build);
  *assembly.mutable_warnings() = outcome.warnings();
  MP_RETURN_IF_ERROR(CheckFiles(build, context));
  AddRanges(build, survey, features_per_mm2, report_layers, assembly, outcome);
  AddTask(outcome, 2, "scan files and report", 1 - kRangesWeight)
      .set_payload(Versioned(payload, build));
  return outcome;
}

}  // namespace

absl::StatusOr<v1::TaskOutcome> Prepare(const Build& build,
                                        const TaskContext& context) {
  std::vector<std::string> warnings = build.part().warnings;
  if (build.options().ordering.method == OrderMethod::kPolicy) {
    MP_ASSIGN_OR_RETURN(const auto doubts,
                        CheckPolicy(build.spec(), context.store));
    warnings.insert(warnings.end(), doubts.begin(), doubts.end());
  }
  absl::StatusOr<v1::TaskOutcome> outcome =
      context.pool.Run([&] { return Split(build, context, warnings); });
  MP_RETURN_IF_ERROR(At(build.spec().part().name(), outcome.status()));
  return outcome;
}

}  // namespace meltpath::planner
