#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "services/planner/jobs/plan/edge_planner.h"
#include "services/planner/jobs/plan/plan_job.h"
#include "services/planner/task/artifacts.h"
#include "services/planner/task/loss_list.h"
#include "services/planner/task/plan_options.h"
#include "services/planner/task/remote_tuner.h"

namespace meltpath::planner {
namespace {

void JoinTally(const v1::LayerTally& next, v1::LayerTally& whole) {
  if (whole.layers() == 0) whole.set_first_layer(next.first_layer());
  whole.set_layers(whole.layers() + next.layers());
  whole.set_largest(std::max(whole.largest(), next.largest()));
}

void AddScore(const v1::OrderScore& layer, int scored_layers,
              v1::OrderScore& sum) {
  sum.set_nonuniformity_k(sum.nonuniformity_k() +
                          layer.nonuniformity_k() / scored_layers);
  sum.set_mean_k(sum.mean_k() + layer.mean_k() / scored_layers);
  sum.set_peak_k(std::max(sum.peak_k(), layer.peak_k()));
  sum.set_time_s(sum.time_s() + layer.time_s());
  if (layer.has_deformation_um())
    sum.set_deformation_um(sum.deformation_um() +
                           layer.deformation_um() / scored_layers);
}

// Sums run layer by layer, so that they do not depend on the ranges.
v1::PlanSummary Summarise(const v1::PlannedRange& whole, double layer_mm) {
  const int scored = std::max<int>(
      1, std::count_if(whole.layers().begin(), whole.layers().end(),
                       [](const auto& layer) { return layer.features() > 0; }));
  v1::PlanSummary sum;
  sum.set_layers(whole.layers_size());
  for (int i = 0; i < whole.layers_size(); ++i) {
    const v1::LayerResult& layer = whole.layers(i);
    sum.set_features(sum.features() + layer.features());
    sum.set_vectors(sum.vectors() + whole.vectors(i));
    sum.set_mark_length_mm(sum.mark_length_mm() + whole.mark_length_mm(i));
    sum.set_volume_mm3(sum.volume_mm3() + layer.area_mm2() * layer_mm);
    AddScore(layer.planned(), scored, *sum.mutable_planned());
    AddScore(layer.sequential(), scored, *sum.mutable_sequential());
    if (layer.has_edges()) AddEdges(layer.edges(), *sum.mutable_edges());
    if (layer.has_tuning()) AddTuning(layer.tuning(), *sum.mutable_tuning());
  }
  const v1::OrderScore& base = sum.sequential();
  sum.set_nonuniformity_ratio(base.nonuniformity_k() > 0
                                  ? sum.planned().nonuniformity_k() /
                                        base.nonuniformity_k()
                                  : 1);
  sum.set_added_time_s(sum.planned().time_s() - base.time_s());
  sum.set_added_time_percent(
      base.time_s() > 0 ? 100 * sum.added_time_s() / base.time_s() : 0);
  return sum;
}

void AddPlate(const v1::PlanAssembly& assembly, const v1::PlannedRange& whole,
              v1::PlanSummary& summary) {
  if (assembly.part_names_size() > 1)
    *summary.mutable_parts() = assembly.part_names();
  if (whole.support_vectors() > 0)
    summary.set_support_vectors(whole.support_vectors());
}

void AddLosses(const ScanHeader& header, const v1::PlannedRange& whole,
               v1::PlanResult& result) {
  LossList losses;
  for (const std::string& name : result.spec().formats())
    losses.Add(LossesOf(*FindScanFormat(name), header));
  losses.Add(whole.lost());
  std::set<std::string> warnings(whole.losses().begin(), whole.losses().end());
  losses.Write(*result.mutable_summary()->mutable_losses(), warnings);
  AddAll(warnings, result.mutable_warnings());
}

void AddProof(const v1::PlanAssembly& assembly, const v1::PlannedRange& whole,
              bool reads_back, v1::PlanResult& result) {
  if (assembly.reordered_format().empty()) return;
  v1::PlanSummary& summary = *result.mutable_summary();
  v1::Verification& proof = *summary.mutable_reordered();
  proof.set_vectors(whole.verified_vectors());
  proof.set_moved_features(whole.moved_features());
  proof.set_format(assembly.reordered_format());
  if (!reads_back) {
    result.add_warnings(
        "An earlier release read the input, and may have left things out. Plan "
        "it again to have it verified.");
    return;
  }
  for (const std::string& name : result.spec().formats()) {
    const auto is_its = [&](const v1::Loss& loss) {
      return loss.format() == name;
    };
    if (std::none_of(summary.losses().begin(), summary.losses().end(), is_its))
      proof.add_verified_formats(name);
  }
  proof.set_verified(summary.losses().empty() &&
                     whole.verified_vectors() == summary.vectors());
}

v1::SkinSummary SumSkin(std::span<const double> layers_mm) {
  v1::SkinSummary sum;
  for (const double mm : layers_mm) {
    sum.set_layers(sum.layers() + (mm > 0 ? 1 : 0));
    sum.set_mark_length_mm(sum.mark_length_mm() + mm);
  }
  return sum;
}

void AddHatching(const v1::PlannedRange& whole, v1::PlanSummary& summary) {
  if (!whole.downskin_mm().empty())
    *summary.mutable_downskin() = SumSkin(ToVector(whole.downskin_mm()));
  if (!whole.upskin_mm().empty())
    *summary.mutable_upskin() = SumSkin(ToVector(whole.upskin_mm()));
  for (const int count : whole.short_vectors())
    summary.set_short_vectors(summary.short_vectors() + count);
}

// Unless the tally is empty. In `text`, {0} is its largest value, and {1} says
// where.
void Warn(const v1::LayerTally& tally, const char* text,
          v1::PlanResult& result) {
  if (tally.layers() == 0) return;
  const std::string where =
      tally.layers() == 1 ? fmt::format("layer {}", tally.first_layer())
                          : fmt::format("{} layers, the lowest being layer {}",
                                        tally.layers(), tally.first_layer());
  result.add_warnings(fmt::format(fmt::runtime(text), tally.largest(), where));
}

void AddBeamWarnings(const v1::PlannedRange& whole, v1::PlanResult& result) {
  v1::LayerTally cramped;
  for (const v1::LayerResult& layer : whole.layers()) {
    Tally(layer.layer(), layer.edges().cramped_mm(), cramped);
  }
  Warn(cramped,
       "Up to {0:.3g} mm of leading edge a layer follow a gap too narrow for "
       "the full build-up, and got as many passes as fit, on {1}.",
       result);
  if (result.spec().has_tuning() && !result.summary().has_tuning()) {
    result.add_warnings(
        "Nothing was tuned: no line is longer than twice end_mm.");
  }
  const v1::PlanSpec& spec = result.spec();
  const bool plain_contours =
      spec.contours() == 0 ||
      ((spec.has_contour_power_w() || spec.has_contour_speed_mm_s()) &&
       !spec.has_downskin_contour_power_w() &&
       !spec.has_downskin_contour_speed_mm_s());
  if (result.summary().has_downskin() &&
      result.summary().downskin().layers() == 0 && plain_contours) {
    result.add_warnings(
        "Nothing got the downskin's beam. An overhang that is too narrow for "
        "hatching is left to its "
        "contour; if the part has one, set downskin_contour_power_w, or more "
        "downskin_layers.");
  }
  AddLayerWarnings(ToVector(whole.warnings()), *result.mutable_warnings());
}

void AddWarnings(const v1::PlannedRange& whole, v1::PlanResult& result) {
  const OrderMethod method = PlanOptions(result.spec()).ordering.method;
  v1::LayerTally unordered;
  for (const v1::LayerResult& layer : whole.layers()) {
    Tally(layer.layer(),
          layer.features() > 2 && layer.planned().nonuniformity_k() ==
                                      layer.sequential().nonuniformity_k(),
          unordered);
  }
  if (method == OrderMethod::kPolicy && result.spec().has_max_added_percent()) {
    Warn(unordered,
         "The policy has no order within max_added_percent on {1}; the order "
         "there is sequential.",
         result);
  }
  if (result.summary().has_reordered() && whole.moved_features() == 0 &&
      method != OrderMethod::kSequential) {
    result.add_warnings(
        "Nothing was moved. Hatches change places only within a run that has "
        "the same laser, beam and settings, and melts nothing twice.");
  }
  Warn(whole.governed(),
       "Up to {0:.0f} hatches a layer stay where they are, on {1}: they are "
       "repeated, or something that is kept as it is "
       "might govern them.",
       result);
  Warn(whole.synchronised(),
       "Up to {0:.0f} features a layer stay where they are, on {1}: lasers "
       "wait for each other or melt the same area, "
       "and another order would change their times.",
       result);
  Warn(whole.crowded(),
       "Up to {0:.0f} features a layer were found, which is over the limit, on "
       "{1}. Neighbours were joined and move "
       "together, and where that was not enough, nothing was moved.",
       result);
  Warn(whole.interleaved(),
       "The hatches of different parts were interleaved on {1}. If the machine "
       "chooses its parameters by a record's id, "
       "and their sequence matters, set keep_parts_apart.",
       result);
  Warn(whole.waits(),
       "To keep to min_neighbour_s, the beam waits up to {0:.3g} s a layer, on "
       "{1}. Only a format that holds pauses keeps that rule.",
       result);
  Warn(whole.gaps(),
       "Gaps of up to {0:.3g} mm in the outline were closed with straight "
       "lines on {1}.",
       result);
  Warn(whole.loose_outlines(),
       "Surfaces that enclose nothing, up to {0:.3g} mm of outline a layer, "
       "were left out on {1}.",
       result);
  Warn(whole.unscanned(),
       "Walls too thin to scan, up to {0:.3g} mm2 a layer, were left out on "
       "{1}.",
       result);
  v1::LayerTally cramped;
  for (int i = 0; i < whole.short_vectors_size(); ++i)
    Tally(whole.layers(i).layer(), whole.short_vectors(i), cramped);
  Warn(cramped,
       "Hatch vectors shorter than min_vector_mm remain on {1}, up to {0:.0f} "
       "a layer. The part has no room for a longer one there, and would be "
       "unmelted without them.",
       result);
}

}  // namespace

void Tally(int layer, double size, v1::LayerTally& tally) {
  if (size <= 0) return;
  v1::LayerTally one;
  one.set_layers(1);
  one.set_first_layer(layer);
  one.set_largest(size);
  JoinTally(one, tally);
}

void Join(const v1::PlannedRange& next, v1::PlannedRange& whole) {
  whole.mutable_layers()->MergeFrom(next.layers());
  whole.mutable_evidence()->MergeFrom(next.evidence());
  whole.mutable_vectors()->MergeFrom(next.vectors());
  whole.mutable_mark_length_mm()->MergeFrom(next.mark_length_mm());
  whole.mutable_downskin_mm()->MergeFrom(next.downskin_mm());
  whole.mutable_upskin_mm()->MergeFrom(next.upskin_mm());
  whole.mutable_short_vectors()->MergeFrom(next.short_vectors());
  whole.mutable_piece_bytes()->MergeFrom(next.piece_bytes());
  whole.mutable_piece_sha256()->MergeFrom(next.piece_sha256());
  whole.mutable_layer_files()->MergeFrom(next.layer_files());
  whole.mutable_warnings()->MergeFrom(next.warnings());
  whole.mutable_losses()->MergeFrom(next.losses());
  whole.mutable_lost()->MergeFrom(next.lost());
  JoinTally(next.crowded(), *whole.mutable_crowded());
  JoinTally(next.governed(), *whole.mutable_governed());
  JoinTally(next.synchronised(), *whole.mutable_synchronised());
  JoinTally(next.interleaved(), *whole.mutable_interleaved());
  whole.set_verified_vectors(whole.verified_vectors() +
                             next.verified_vectors());
  whole.set_moved_features(whole.moved_features() + next.moved_features());
  whole.set_support_vectors(whole.support_vectors() + next.support_vectors());
  JoinTally(next.waits(), *whole.mutable_waits());
  JoinTally(next.gaps(), *whole.mutable_gaps());
  JoinTally(next.loose_outlines(), *whole.mutable_loose_outlines());
  JoinTally(next.unscanned(), *whole.mutable_unscanned());
}

v1::PlanResult MakePlanResult(const v1::PlanAssembly& assembly,
                              const ScanHeader& header,
                              const v1::PlannedRange& whole, bool reads_back) {
  auto result = NewResult<v1::PlanResult>(assembly.spec());
  *result.mutable_input() = assembly.spec().part();
  *result.mutable_summary() = Summarise(whole, assembly.spec().layer_mm());
  AddPlate(assembly, whole, *result.mutable_summary());
  AddHatching(whole, *result.mutable_summary());
  *result.mutable_warnings() = assembly.warnings();
  AddLosses(header, whole, result);
  AddProof(assembly, whole, reads_back, result);
  AddWarnings(whole, result);
  AddBeamWarnings(whole, result);
  *result.mutable_layers() = whole.layers();
  return result;
}

}  // namespace meltpath::planner
