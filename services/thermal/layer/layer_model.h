// The heat model of one layer; docs/design/heat-model.md derives it.
//
// Conduction is linear, so the surface under any order is a sum of the
// features' own heat, each at its age. The model simulates every feature once,
// alone, and keeps snapshots of the surface. All else is built on those.

#pragma once

#include <span>
#include <stop_token>
#include <vector>

#include "absl/status/statusor.h"
#include "services/thermal/kernels/layer_kernels.h"
#include "services/thermal/layer/layout.h"
#include "services/thermal/layer/problem.h"

namespace meltpath::thermal {

// Packed values over a rectangle of one level's surface.
struct Patch {
  CellRect rect;
  const Packed* values = nullptr;

  PackedRows rows() const {
    return {values, PadToStrands(rect.columns()), rect.rows()};
  }
  size_t size() const { return PadToStrands(rect.columns()) * rect.rows(); }

  // A large layer's patches do not fit the cache, so ask for them early.
  void Prefetch() const {
    constexpr size_t kPerCacheLine = 64 / sizeof(Packed);
    for (size_t i = 0; i < size(); i += kPerCacheLine) {
      __builtin_prefetch(values + i);
    }
  }
};

// A value for each cell of one level's surface, with zero padding that whole
// tiles and padded rows may run into.
struct Field {
  explicit Field(const CellRect& surface);

  float* at(int x, int y) { return values.data() + y * stride + x; }
  const float* at(int x, int y) const { return values.data() + y * stride + x; }

  int stride;
  std::vector<float> values;
};

// Immutable, so safe to share between threads.
class LayerModel {
 public:
  // Runs in parallel on the caller's TBB arena. `layout` is ChooseLayout's.
  static absl::StatusOr<LayerModel> Build(LayerProblem problem, Layout layout,
                                          const LayerKernels& kernels,
                                          const std::stop_token& stop = {});

  LayerModel(LayerModel&&) = default;
  LayerModel& operator=(LayerModel&&) = default;

  const LayerProblem& problem() const { return problem_; }
  const Layout& layout() const { return layout_; }
  const LayerKernels& kernels() const { return *kernels_; }
  int features() const { return responses_.size(); }
  int levels() const { return layout_.levels.size(); }

  // The layer's area within each cell, and in all.
  const Field& area(int level) const { return areas_[level]; }
  double area_mm2() const { return area_mm2_; }

  // The rise of the surface that a feature alone causes, at a snapshot's age.
  Patch Snapshot(int feature, int level, int snapshot) const {
    Patch patch = snapshots_[Slot(feature, level)];
    patch.values += snapshot * patch.size();
    return patch;
  }

  // All of them, level by level.
  std::span<const Packed> AllSnapshots(int feature) const {
    return responses_[feature].snapshots;
  }

  // When a feature ends if it follows `previous`, or -1, which ended at
  // `now_s`.
  double EndOf(int feature, int previous, double now_s) const {
    const FeatureBeam beam = problem_.BeamOf(feature);
    const double seconds = layout_.features[feature].seconds;
    const double jump_s =
        previous < 0
            ? 0
            : beam.speeds.JumpSeconds(problem_.features[previous].exit(),
                                      problem_.features[feature].entry());
    return std::max(now_s + seconds + jump_s, beam.not_before_s + seconds);
  }

  struct FeatureEnd {
    // In the order.
    int place;
    double end_s;
  };
  // When the features of an order end, from the earliest. Lasers work at once.
  std::vector<FeatureEnd> Timetable(std::span<const int> order) const;

  // A feature's rise as it ends, times the area, summed into a level's cells.
  // Its dot product with a field is the integral of the product of the two.
  Patch Imprint(int feature, int level) const {
    return imprints_[Slot(feature, level)];
  }

  void PrefetchImprints(int feature) const {
    for (int l = 0; l < levels(); ++l) Imprint(feature, l).Prefetch();
  }

  // Integrals of that rise, and of its square, over the layer.
  double FreshHeat(int feature) const { return responses_[feature].heat; }
  double FreshSquare(int feature) const { return responses_[feature].square; }

 private:
  struct Response {
    std::vector<Packed> snapshots;
    std::vector<Packed> imprints;
    double heat = 0;
    double square = 0;
  };
  struct Workspace;

  LayerModel() = default;

  size_t Slot(int feature, int level) const {
    return feature * layout_.levels.size() + level;
  }
  void Simulate(int feature, Workspace& workspace);
  void StoreImprints(int feature, Workspace& workspace);

  LayerProblem problem_;
  Layout layout_;
  const LayerKernels* kernels_ = nullptr;
  std::vector<Field> areas_;
  double area_mm2_ = 0;
  std::vector<Response> responses_;
  // By Slot(), and pointing into the responses. A level's snapshots lie one
  // after another.
  std::vector<Patch> snapshots_;
  std::vector<Patch> imprints_;
};

}  // namespace meltpath::thermal
