// Plans a range of layers. Each goes to the store as soon as it is done, so
// memory does not grow with the range.

#include <algorithm>

#include "common/base/status.h"
#include "services/planner/jobs/plan/layer_planner.h"
#include "services/planner/jobs/plan/plan_job.h"
#include "services/planner/jobs/plan/range_files.h"
#include "services/planner/task/artifacts.h"

namespace meltpath::planner {
namespace {

// Before tuning cuts the vectors into segments.
void RecordHatching(const Build& build, PlannedLayer& planned,
                    v1::PlannedRange& range) {
  if (build.reorders()) return;
  const Arrangement& given = planned.arrangement;
  const double min_vector_mm = build.spec().min_vector_mm();
  double downskin_mm = 0;
  double upskin_mm = 0;
  int short_vectors = 0;
  for (int feature = 0; feature < std::ssize(given.features); ++feature) {
    const FeatureSpan& span = given.features[feature];
    double length_mm = 0;
    for (size_t i = span.begin; i < span.end; ++i) {
      const Exposure& e = given.layer.exposures[i];
      const double mm = Distance(e.from, e.to);
      length_mm += mm;
      short_vectors += mm < min_vector_mm ? 1 : 0;
    }
    const ExposureKind kind = given.layer.exposures[span.begin].kind;
    if (kind == ExposureKind::kDownskin) {
      downskin_mm += length_mm;
      if (planned.evidence) planned.evidence->add_downskin_features(feature);
    } else if (kind == ExposureKind::kUpskin) {
      upskin_mm += length_mm;
      if (planned.evidence) planned.evidence->add_upskin_features(feature);
    }
  }
  const SkinOptions& skins = build.options().skins;
  if (skins.down_layers > 0) range.add_downskin_mm(downskin_mm);
  if (skins.up_layers > 0) range.add_upskin_mm(upskin_mm);
  if (min_vector_mm > 0) range.add_short_vectors(short_vectors);
}

// Without powers in the file, a machine may choose them by the part's id.
bool InterleavesUnsetParts(const Arrangement& given, const Order& order) {
  for (size_t place = 0; place < order.size(); ++place) {
    const FeatureSpan& span = given.features[order[place]];
    if (!given.layer.StyleOf(given.layer.exposures[span.begin]).has_power &&
        given.PartOf(span) != given.PartOf(given.features[place]))
      return true;
  }
  return false;
}

void Record(PlannedLayer& planned, v1::PlannedRange& range) {
  const ToolpathLayer& toolpath = planned.toolpath;
  AddAll(planned.warnings, range.mutable_warnings());
  double length_mm = 0;
  int64_t supports = 0;
  for (const Exposure& exposure : toolpath.exposures) {
    length_mm += Distance(exposure.from, exposure.to);
    if (exposure.kind == ExposureKind::kSupport) ++supports;
  }
  range.set_support_vectors(range.support_vectors() + supports);
  range.add_vectors(toolpath.exposures.size());
  range.add_mark_length_mm(length_mm);
  const SliceDefects& defects = planned.slice.defects;
  Tally(toolpath.number, defects.widest_gap_mm, *range.mutable_gaps());
  Tally(toolpath.number, defects.dropped_length_mm,
        *range.mutable_loose_outlines());
  Tally(toolpath.number, planned.arrangement.unscanned_mm2,
        *range.mutable_unscanned());
  Tally(toolpath.number, planned.waited_s, *range.mutable_waits());
  const Arrangement& given = planned.arrangement;
  Tally(toolpath.number, given.features_found, *range.mutable_crowded());
  Tally(toolpath.number, given.governed_vectors, *range.mutable_governed());
  Tally(toolpath.number, given.timed_features, *range.mutable_synchronised());
  Tally(toolpath.number, InterleavesUnsetParts(given, planned.order) ? 1 : 0,
        *range.mutable_interleaved());
  range.set_verified_vectors(
      range.verified_vectors() +
      (planned.verified ? toolpath.exposures.size() : 0));
  for (size_t place = 0; place < planned.order.size(); ++place)
    range.set_moved_features(
        range.moved_features() +
        (planned.order[place] != static_cast<int>(place) ? 1 : 0));
  *range.add_layers() = std::move(planned.result);
  if (planned.evidence) *range.add_evidence() = *std::move(planned.evidence);
}

}  // namespace

absl::StatusOr<v1::TaskOutcome> PlanRange(const Build& build,
                                          const v1::LayerRange& range,
                                          int version,
                                          const TaskContext& context) {
  if (range.first() < 1 || range.last() > build.layers()) {
    return Error(absl::StatusCode::kFailedPrecondition,
                 "the task is for layers {} to {}, but the part has {}",
                 range.first(), range.last(), build.layers());
  }
  RangeFiles files(build, context);
  MP_RETURN_IF_ERROR(files.Open(range, version));
  LayerPlanner planner(build, context);
  v1::PlannedRange result;
  const auto report = [&](int layer, double share) {
    context.report_progress((layer - range.first() + share) /
                            (range.last() - range.first() + 1));
  };
  const auto plan = [&](int layer) -> absl::Status {
    const auto& drawn = range.report_layers();
    MP_ASSIGN_OR_RETURN(
        PlannedLayer planned,
        planner.Plan(layer, std::count(drawn.begin(), drawn.end(), layer) > 0,
                     [&](double share) { report(layer, share); }));
    MP_RETURN_IF_ERROR(files.Add(planned.toolpath, result));
    context.pool.RunBrief([&] {
      RecordHatching(build, planned, result);
      Record(planned, result);
    });
    return absl::OkStatus();
  };
  for (int layer = range.first(); layer <= range.last(); ++layer) {
    const absl::Status status = plan(layer);
    MP_RETURN_IF_ERROR(context.CheckStop());
    MP_RETURN_IF_ERROR(
        At(fmt::format("{}: layer {}", build.spec().part().name(), layer),
           status));
    context.layers_planned.Increment();
    report(layer, 1);
  }

  MP_RETURN_IF_ERROR(files.Commit(result));
  MP_RETURN_IF_ERROR(WriteMessage(
      context.store, RangeKey(context, range, kPlannedRangeFile), result));
  // So that the user hears of them long before the job ends.
  v1::TaskOutcome outcome;
  *outcome.mutable_warnings() = result.losses();
  return outcome;
}

}  // namespace meltpath::planner
