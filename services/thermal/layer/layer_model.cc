#include "services/thermal/layer/layer_model.h"

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>

#include "common/base/denormals.h"
#include "common/toolpath/timeline.h"
#include "services/thermal/layer/medium.h"
#include "services/thermal/layer/window.h"

namespace meltpath::thermal {
namespace {

// An imprint leaves out the rim where the rise is below this share of its peak.
constexpr float kImprintFloor = 2e-3F;

int RoundUp(int value, int multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

std::vector<Field> SurfaceAreas(const Layout& layout, const Medium& finest) {
  std::vector<Field> areas;
  const LevelLayout& first = layout.levels[0];
  areas.emplace_back(first.surface);
  const CellRect known = first.surface.Intersect(first.grid);
  for (int y = known.y0; y < known.y1; ++y) {
    for (int x = known.x0; x < known.x1; ++x) {
      *areas[0].at(x, y) = finest.cover[first.grid.Index(x, y)] *
                           first.cell_x_mm * first.cell_y_mm;
    }
  }
  for (size_t l = 1; l < layout.levels.size(); ++l) {
    const LevelLayout& fine = layout.levels[l - 1];
    areas.emplace_back(layout.levels[l].surface);
    for (int y = 0; y < fine.surface.y1; ++y) {
      for (int x = 0; x < fine.surface.x1; ++x) {
        *areas[l].at(x >> fine.shift_x, y >> fine.shift_y) +=
            *areas[l - 1].at(x, y);
      }
    }
  }
  return areas;
}

// The part of a patch that holds nearly all of it; never empty.
CellRect Core(const Patch& patch) {
  const PackedRows rows = patch.rows();
  // Packed values are not negative, so they sort as integers.
  const Packed least = Pack(
      kImprintFloor * Unpack(*std::max_element(
                          rows.values, rows.values + rows.stride * rows.rows)));
  CellRect core{patch.rect.x1, patch.rect.y1, patch.rect.x0, patch.rect.y0};
  for (int y = patch.rect.y0; y < patch.rect.y1; ++y) {
    const Packed* row = rows.values + (y - patch.rect.y0) * rows.stride;
    for (int x = patch.rect.x0; x < patch.rect.x1; ++x) {
      if (row[x - patch.rect.x0] < least) continue;
      core = {std::min(core.x0, x), std::min(core.y0, y),
              std::max(core.x1, x + 1), y + 1};
    }
  }
  return core;
}

}  // namespace

Field::Field(const CellRect& surface)
    : stride(RoundUp(surface.x1, kTileColumns) + kStrands),
      values(stride * RoundUp(surface.y1, kTileRows)) {}

struct LayerModel::Workspace {
  const std::vector<Medium>& media;
  std::array<Window, 2> windows;
  std::vector<float> imprint;
  std::vector<float> coarser;
};

absl::StatusOr<LayerModel> LayerModel::Build(LayerProblem problem,
                                             Layout layout,
                                             const LayerKernels& kernels,
                                             const std::stop_token& stop) {
  LayerModel model;
  model.problem_ = std::move(problem);
  model.layout_ = std::move(layout);
  model.kernels_ = &kernels;

  std::vector<Medium> media(model.levels());
  tbb::parallel_for(0, model.levels(), [&](int level) {
    const FlushDenormals flush;
    media[level] = BuildMedium(model.problem_, model.layout_, level);
  });
  model.areas_ = SurfaceAreas(model.layout_, media[0]);
  for (const float area : model.areas_[0].values) model.area_mm2_ += area;
  if (model.area_mm2_ <= 0) {
    return absl::InvalidArgumentError(
        "the layer is too small to show on its cells; use a smaller cell_mm");
  }

  model.responses_.resize(model.problem_.features.size());
  model.snapshots_.resize(model.Slot(model.features(), 0));
  model.imprints_.resize(model.snapshots_.size());
  tbb::parallel_for(
      tbb::blocked_range<int>(0, model.features(), 8), [&](const auto& range) {
        const FlushDenormals flush;
        Workspace workspace{media, {Window(kernels), Window(kernels)}};
        for (int f = range.begin(); f < range.end(); ++f) {
          if (stop.stop_requested()) return;
          model.Simulate(f, workspace);
        }
      });
  if (stop.stop_requested())
    return absl::CancelledError("the layer model was cancelled");
  return model;
}

std::vector<LayerModel::FeatureEnd> LayerModel::Timetable(
    std::span<const int> order) const {
  std::vector<FeatureEnd> ends;
  ends.reserve(order.size());
  PerLaser<std::optional<FeatureEnd>> lasts;
  for (int place = 0; place < std::ssize(order); ++place) {
    std::optional<FeatureEnd>& last =
        lasts[problem_.BeamOf(order[place]).laser];
    last = {place, last ? EndOf(order[place], order[last->place], last->end_s)
                        : EndOf(order[place], -1, 0)};
    ends.push_back(*last);
  }
  if (lasts.size() > 1) {
    std::stable_sort(ends.begin(), ends.end(),
                     [](const FeatureEnd& a, const FeatureEnd& b) {
                       return a.end_s < b.end_s;
                     });
  }
  return ends;
}

void LayerModel::Simulate(int feature, Workspace& workspace) {
  Response& response = responses_[feature];
  size_t size = 0;
  for (int l = 0; l < levels(); ++l) {
    const LevelLayout& level = layout_.levels[l];
    Patch& patch = snapshots_[Slot(feature, l)];
    patch.rect = layout_.Window(feature, l).Intersect(level.surface);
    size += patch.size() * level.snapshot_steps.size();
  }
  response.snapshots.resize(size);
  Packed* out = response.snapshots.data();

  // The mean age of a feature's heat when the feature ends.
  const double head_start_s = layout_.features[feature].seconds / 2;
  for (int l = 0; l < levels(); ++l) {
    const LevelLayout& level = layout_.levels[l];
    Window& window = workspace.windows[l % 2];
    window.Open(level, workspace.media[l], layout_.Window(feature, l));
    if (l == 0) {
      Expose(problem_, layout_, workspace.media[0], feature, window);
    } else {
      window.Inherit(workspace.windows[(l - 1) % 2]);
    }
    Patch& patch = snapshots_[Slot(feature, l)];
    patch.values = out;
    int step = level.snapshot_steps[0];
    for (const int until : level.snapshot_steps) {
      for (; step < until; ++step) {
        window.Step();
        window.Soak(head_start_s + step * level.step_s,
                    head_start_s + (step + 1) * level.step_s);
      }
      window.PackSurface(patch.rect, out);
      out += patch.size();
    }
  }
  StoreImprints(feature, workspace);
}

void LayerModel::StoreImprints(int feature, Workspace& workspace) {
  Response& response = responses_[feature];
  const Patch fresh = Snapshot(feature, 0, 0);
  const int fresh_stride = fresh.rows().stride;
  CellRect rect = Core(fresh);
  std::vector<float>& imprint = workspace.imprint;
  imprint.resize(rect.cells());
  for (int y = rect.y0; y < rect.y1; ++y) {
    for (int x = rect.x0; x < rect.x1; ++x) {
      const float rise = Unpack(
          fresh.values[(y - fresh.rect.y0) * fresh_stride + x - fresh.rect.x0]);
      const float heat = rise * *areas_[0].at(x, y);
      imprint[rect.Index(x, y)] = heat;
      response.heat += heat;
      response.square += heat * rise;
    }
  }

  size_t size = 0;
  for (int l = 0; l < levels(); ++l) {
    const LevelLayout& level = layout_.levels[l];
    imprints_[Slot(feature, l)].rect = rect;
    size += Imprint(feature, l).size();
    rect = rect.Coarsen(level.shift_x, level.shift_y);
  }
  response.imprints.resize(size);
  Packed* out = response.imprints.data();
  for (int l = 0; l < levels(); ++l) {
    const LevelLayout& level = layout_.levels[l];
    Patch& patch = imprints_[Slot(feature, l)];
    patch.values = out;
    rect = patch.rect;
    const CellRect coarse = rect.Coarsen(level.shift_x, level.shift_y);
    workspace.coarser.assign(coarse.cells(), 0.0F);
    for (int y = rect.y0; y < rect.y1; ++y) {
      Packed* row = out + (y - rect.y0) * PadToStrands(rect.columns());
      for (int x = rect.x0; x < rect.x1; ++x) {
        const float heat = imprint[rect.Index(x, y)];
        row[x - rect.x0] = Pack(heat);
        workspace
            .coarser[coarse.Index(x >> level.shift_x, y >> level.shift_y)] +=
            heat;
      }
    }
    imprint.swap(workspace.coarser);
    out += patch.size();
  }
}

}  // namespace meltpath::thermal
