#include "services/thermal/layer/layout.h"

#include <algorithm>
#include <cmath>

#include "common/base/status.h"
#include "services/thermal/kernels/layer_kernels.h"

namespace meltpath::thermal {
namespace {

// A window reaches this many standard deviations of the spreading heat. Its
// walls are insulated, so the 1% beyond is misplaced and not lost.
constexpr double kWindowSigmas = 2.6;
// Coarser cells would blur overhangs into the solid beside them.
constexpr double kCoarsestUsefulCellMm = 2.5;
// Cells are stretched along a long feature, down to this many per feature.
constexpr double kCellsAlongFeature = 24;
// Bounds the finest grid when small features lie far apart.
constexpr double kSpareCells = 1 << 16;
constexpr double kCellsPerFeature = 100;

// Some minutes of one core.
constexpr double kMaxCellUpdates = 5e11;
constexpr int kMaxLevels = 24;

double Spread(const Layout& layout, double seconds) {
  return std::sqrt(2 * layout.diffusivity_mm2_s * seconds);
}

void Include(Box& box, const Box& other) {
  if (other.empty()) return;
  box.Add(other.min);
  box.Add(other.max);
}

Stratum ToLocal(Stratum stratum, const Frame& frame) {
  for (Ring& ring : stratum.solid) {
    for (Point& p : ring) p = frame.ToLocal(p);
  }
  return stratum;
}

CellRect CellsOf(const Box& box, const LevelLayout& level) {
  // Far beyond any grid that fits in memory, and safe to convert.
  const auto index = [](double cells) -> int {
    return std::clamp(cells, -1e8, 1e8);
  };
  return {index(std::floor(box.min.x / level.cell_x_mm)),
          index(std::floor(box.min.y / level.cell_y_mm)),
          index(std::ceil(box.max.x / level.cell_x_mm)),
          index(std::ceil(box.max.y / level.cell_y_mm))};
}

// Half of the layer's time is spent on features that last at least as long.
FeatureExtent Typical(std::vector<FeatureExtent> features, double total_s) {
  std::stable_sort(
      features.begin(), features.end(),
      [](const auto& a, const auto& b) { return a.seconds > b.seconds; });
  double seconds = 0;
  for (const FeatureExtent& feature : features) {
    seconds += feature.seconds;
    if (seconds >= total_s / 2) return feature;
  }
  return features.back();
}

// A nearby size whose cells line up with the lattice. The steps are wide, so
// that like layers get the same cell and their figures can be compared.
double SnapToPitch(double cell_mm, double pitch_mm) {
  if (pitch_mm == 0) return cell_mm;
  const double per_pitch = pitch_mm / cell_mm;
  if (per_pitch < 1.2)
    return pitch_mm * std::max(1.0, std::floor(1 / per_pitch));
  return pitch_mm / 3 /
         std::exp2(std::max(0.0, std::round(std::log2(per_pitch / 3))));
}

double Stretch(double cell_mm, double feature_mm) {
  while (2 * cell_mm * kCellsAlongFeature <= feature_mm) cell_mm *= 2;
  return cell_mm;
}

// Heat spreads over two cells while the typical feature is scanned.
double ChooseCell(const LayerProblem& problem, const Layout& layout,
                  const FeatureExtent& typical, const Box& layer) {
  const double spread = Spread(layout, typical.seconds);
  const double width = std::min(typical.box.width(), typical.box.height());
  double cell =
      std::min(spread / 2, std::max(kCoarsestUsefulCellMm, spread / 8));
  cell = SnapToPitch(std::max({cell, width / 8, problem.hatch_mm}),
                     problem.lattice.pitch_mm);
  while (layer.width() / Stretch(cell, typical.box.width()) * layer.height() /
             Stretch(cell, typical.box.height()) >
         kSpareCells + kCellsPerFeature * layout.features.size()) {
    cell *= 2;
  }
  return cell;
}

// The solid within `depth_mm` of the top, as far as `reach` goes.
Box SolidWithin(const Layout& layout, const Box& layer, double depth_mm,
                const Box& reach) {
  Box solid = layer;
  for (const Stratum& stratum : layout.strata) {
    if (depth_mm <= 0) break;
    Include(solid, Bounds(stratum.solid));
    depth_mm -= stratum.thickness_mm;
  }
  if (depth_mm > 0 && !layout.on_plate) return reach;
  return {
      {std::max(solid.min.x, reach.min.x), std::max(solid.min.y, reach.min.y)},
      {std::min(solid.max.x, reach.max.x), std::min(solid.max.y, reach.max.y)}};
}

std::vector<int> SnapshotSteps(bool finest, double steps_needed) {
  std::vector<int> steps = finest ? std::vector<int>{0, 2, 5, 8, 12, 16}
                                  : std::vector<int>{4, 6, 8, 12, 16};
  while (steps.size() > 2 && steps[steps.size() - 2] >= steps_needed) {
    steps.pop_back();
  }
  return steps;
}

void AddLevels(Layout& layout, LevelLayout level, const Box& layer,
               double longest_feature_s, double longest_order_s) {
  double depth_mm = 0;
  for (const Stratum& stratum : layout.strata) depth_mm += stratum.thickness_mm;
  for (;;) {
    // At this step the scheme is monotone, and its leading error cancels.
    level.step_s =
        level.top_slab_mm * level.top_slab_mm / (6 * layout.diffusivity_mm2_s);
    level.snapshot_steps =
        SnapshotSteps(layout.levels.empty(), longest_order_s / level.step_s);
    const double reach_mm =
        kWindowSigmas *
        Spread(layout, level.last_age_s() + longest_feature_s / 2);
    const double deepest_mm =
        layout.on_plate ? std::min(reach_mm, depth_mm) : reach_mm;
    level.slabs = 1;
    while (level.slabs < kMaxLevels &&
           level.slab_bottom_mm(level.slabs - 1) < deepest_mm) {
      ++level.slabs;
    }
    level.grid = CellsOf(
        SolidWithin(layout, layer, level.slab_bottom_mm(level.slabs - 1),
                    Widened(layer, reach_mm)),
        level);
    level.surface = CellsOf({{0, 0}, layer.max}, level);
    level.shift_x = level.cell_x_mm < 1.5 * level.top_slab_mm;
    level.shift_y = level.cell_y_mm < 1.5 * level.top_slab_mm;
    layout.levels.push_back(level);
    if (level.last_age_s() >= longest_order_s ||
        layout.levels.size() == kMaxLevels) {
      return;
    }
    level.top_slab_mm *= 2;
    level.cell_x_mm *= 1 << level.shift_x;
    level.cell_y_mm *= 1 << level.shift_y;
  }
}

absl::Status EstimateCost(Layout& layout) {
  double bytes = 0;
  double updates = 0;
  for (size_t l = 0; l < layout.levels.size(); ++l) {
    const LevelLayout& level = layout.levels[l];
    bytes += (32.0 * level.slabs + 48) * level.grid.cells();
    for (size_t f = 0; f < layout.features.size(); ++f) {
      const CellRect window = layout.Window(f, l);
      const CellRect kept = window.Intersect(level.surface);
      bytes += (level.snapshot_steps.size() + 1.0) * sizeof(Packed) *
               PadToStrands(kept.columns()) * kept.rows();
      const double seconds =
          level.last_age_s() + (l == 0 ? layout.features[f].seconds : 0);
      updates += seconds / level.step_s * window.cells() * level.slabs;
    }
  }
  if (bytes > kMaxModelBytes || updates > kMaxCellUpdates) {
    return BadInput(
        "the heat model of {} features on {:.3g} mm cells needs {:.0f} MiB and "
        "{:.2g} cell updates, and the limits are {} MiB and {:.2g}; use a "
        "larger cell_mm or island_mm",
        layout.features.size(), layout.levels[0].top_slab_mm, bytes / (1 << 20),
        updates, kMaxModelBytes >> 20, kMaxCellUpdates);
  }
  layout.bytes = bytes;
  return absl::OkStatus();
}

}  // namespace

CellRect Layout::Window(int feature, int level) const {
  const FeatureExtent& extent = features[feature];
  const double age_s = levels[level].last_age_s() + extent.seconds / 2;
  return CellsOf(Widened(extent.box, kWindowSigmas * Spread(*this, age_s)),
                 levels[level])
      .Intersect(levels[level].grid);
}

absl::StatusOr<Layout> ChooseLayout(const LayerProblem& problem) {
  MP_RETURN_IF_ERROR(problem.Validate());
  Layout layout;
  layout.diffusivity_mm2_s = problem.material.diffusivity_mm2_s();

  const Frame lattice(problem.lattice.origin, problem.lattice.angle_deg);
  Box layer = Bounds(ToLocal(problem.strata[0], lattice).solid);
  double total_s = 0;
  double longest_s = 0;
  double latest_start_s = 0;
  for (const Feature& feature : problem.features) {
    const FeatureBeam beam = problem.BeamOf(layout.features.size());
    latest_start_s = std::max(latest_start_s, beam.not_before_s);
    Box box;
    for (const Vector& vector : feature.vectors) {
      box.Add(lattice.ToLocal(vector.from));
      box.Add(lattice.ToLocal(vector.to));
    }
    layout.features.push_back(
        {Widened(box, problem.hatch_mm / 2), beam.speeds.Seconds(feature)});
    Include(layer, layout.features.back().box);
    total_s += layout.features.back().seconds;
    longest_s = std::max(longest_s, layout.features.back().seconds);
  }
  layout.mean_feature_s = total_s / layout.features.size();

  const FeatureExtent typical = Typical(layout.features, total_s);
  LevelLayout finest;
  finest.top_slab_mm = problem.cell_mm > 0
                           ? problem.cell_mm
                           : ChooseCell(problem, layout, typical, layer);
  finest.cell_x_mm = Stretch(finest.top_slab_mm, typical.box.width());
  finest.cell_y_mm = Stretch(finest.top_slab_mm, typical.box.height());

  // Move the origin below the layer by an even number of cells, which keeps the
  // two finest levels on the lattice.
  const Point corner{
      2 * finest.cell_x_mm * std::floor(layer.min.x / (2 * finest.cell_x_mm)),
      2 * finest.cell_y_mm * std::floor(layer.min.y / (2 * finest.cell_y_mm))};
  const auto move = [&](Box& box) {
    box = {{box.min.x - corner.x, box.min.y - corner.y},
           {box.max.x - corner.x, box.max.y - corner.y}};
  };
  move(layer);
  for (FeatureExtent& feature : layout.features) move(feature.box);
  layout.frame = Frame(lattice.ToWorld(corner), problem.lattice.angle_deg);
  for (const Stratum& stratum : problem.strata) {
    layout.strata.push_back(ToLocal(stratum, layout.frame));
  }
  layout.on_plate = problem.plate.has_value();
  if (problem.plate) {
    layout.strata.push_back(ToLocal(*problem.plate, layout.frame));
  }

  double longest_jump_s = problem.speeds.JumpSeconds(layer.min, layer.max);
  for (const FeatureBeam& beam : problem.beams)
    longest_jump_s =
        std::max(longest_jump_s, beam.speeds.JumpSeconds(layer.min, layer.max));
  AddLevels(layout, finest, layer, longest_s,
            latest_start_s + total_s + layout.features.size() * longest_jump_s);
  MP_RETURN_IF_ERROR(EstimateCost(layout));
  return layout;
}

}  // namespace meltpath::thermal
