#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/report/raster.h"
#include "services/thermal/layer/layer_model.h"

namespace meltpath::thermal {

// Integrals over the layer of the temperature rise and of its square.
struct SurfaceSums {
  double heat = 0;
  double square = 0;
  double peak_rise_k = 0;
};

// The top surface of a layer while it is being scanned: the sum of the heat of
// the features so far. Each level holds those of its own ages. Work per feature
// hardly grows with the layer, since a fine level touches only the tiles around
// its few members, and a level with many members changes too slowly to need
// adding up at every step.
class Surface {
 public:
  // Starts cold. `model` must outlive the surface. An `exact` one adds up every
  // level at every update.
  explicit Surface(const LayerModel& model, bool exact = false);

  // Jumps to a feature and scans it. The fields change at the next Update.
  void Scan(int feature);
  // The same for a feature that ends at a given time, which is no sooner than
  // now.
  void Scan(int feature, double end_s);

  // Scans features side by side, so that they end together. That takes as long
  // as the longest of them. Needs an exact surface.
  void ScanTogether(std::span<const int> features);

  // When the last feature ended.
  double now_s() const { return ends_s_.empty() ? 0 : ends_s_.back(); }

  // Brings the fields to `ahead_s` after the last feature. Call it after every
  // Scan, with the same `ahead_s`.
  void Update(double ahead_s);

  SurfaceSums Sum();

  // The integral of the rise times the rise that `feature` would add.
  double Overlap(int feature) const;

  // One level's part of the rise.
  const Field& rise(int level) const { return levels_[level].own; }

 private:
  struct Level {
    explicit Level(const LevelLayout& layout);

    Field own;
    Field total;
    int tile_columns;
    // The tiles that hold heat, or lie under heat of a finer level.
    std::vector<uint8_t> marks;
    std::vector<int> marked;
    // `own` is the sum of the scanned features from `first` up to `summed`.
    int first = 0;
    int summed = 0;
    int updates_since_sum = 0;
  };

  void Clear(Level& level);
  void AddMember(int level, int member, double time_s);
  static void Mark(Level& level, int tile_x, int tile_y);

  const LayerModel& model_;
  bool exact_;
  std::vector<Level> levels_;
  std::vector<int> scanned_;
  std::vector<double> ends_s_;
};

inline constexpr int kMapPixels = 256;

// The surface's temperatures just after `scanned`, which have passed
// CheckFeatures, with kMapPixels along the layer's longer side. NaN over
// powder.
report::Raster DrawSurface(const LayerModel& model,
                           std::span<const int> scanned);

}  // namespace meltpath::thermal
