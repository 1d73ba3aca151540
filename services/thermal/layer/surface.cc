#include "services/thermal/layer/surface.h"

#include <algorithm>
#include <array>

#include "services/thermal/layer/ageing.h"

namespace meltpath::thermal {
namespace {

// A level with n members is added up afresh every n / kMembersPerUpdate
// updates, which keeps its ages right to within 7%.
constexpr int kMembersPerUpdate = 24;

}  // namespace

Surface::Level::Level(const LevelLayout& layout)
    : own(layout.surface),
      total(layout.surface),
      tile_columns(own.stride / kTileColumns),
      marks(tile_columns * (own.values.size() / own.stride / kTileRows)) {}

Surface::Surface(const LayerModel& model, bool exact)
    : model_(model), exact_(exact) {
  for (const LevelLayout& level : model.layout().levels) {
    levels_.emplace_back(level);
  }
}

void Surface::Scan(int feature) {
  Scan(feature,
       model_.EndOf(feature, scanned_.empty() ? -1 : scanned_.back(), now_s()));
}

void Surface::Scan(int feature, double end_s) {
  ends_s_.push_back(end_s);
  scanned_.push_back(feature);
}

void Surface::ScanTogether(std::span<const int> features) {
  double end_s = now_s();
  for (const int feature : features) {
    end_s = std::max(end_s, model_.EndOf(feature, -1, now_s()));
  }
  scanned_.insert(scanned_.end(), features.begin(), features.end());
  ends_s_.resize(scanned_.size(), end_s);
}

void Surface::Mark(Level& level, int tile_x, int tile_y) {
  const int tile = tile_y * level.tile_columns + tile_x;
  if (level.marks[tile] == 0) level.marked.push_back(tile);
  level.marks[tile] = 1;
}

void Surface::Clear(Level& level) {
  for (const int tile : level.marked) {
    float* corner = level.own.at(tile % level.tile_columns * kTileColumns,
                                 tile / level.tile_columns * kTileRows);
    for (int y = 0; y < kTileRows; ++y) {
      std::fill_n(corner + y * level.own.stride, kTileColumns, 0.0F);
    }
    level.marks[tile] = 0;
  }
  level.marked.clear();
}

void Surface::AddMember(int l, int member, double time_s) {
  const LevelLayout& layout = model_.layout().levels[l];
  const std::vector<int>& steps = layout.snapshot_steps;
  const int feature = scanned_[member];
  const auto [earlier, later] = BlendAt(
      steps.data(), steps.size(), layout.step_s, time_s - ends_s_[member],
      model_.layout().features[feature].seconds);

  Level& level = levels_[l];
  const Patch patch = model_.Snapshot(feature, l, earlier);
  const CellRect& rect = patch.rect;
  if (member + 1 < std::ssize(scanned_)) {
    // The next member is nearly as old.
    model_.Snapshot(scanned_[member + 1], l, earlier).Prefetch();
    model_.Snapshot(scanned_[member + 1], l, earlier + 1).Prefetch();
  }
  model_.kernels().blend(
      patch.rows(), model_.Snapshot(feature, l, earlier + 1).values, 1 - later,
      later, level.own.at(rect.x0, rect.y0), level.own.stride);
  for (int y = rect.y0 / kTileRows; y * kTileRows < rect.y1; ++y) {
    for (int x = rect.x0 / kTileColumns; x * kTileColumns < rect.x1; ++x) {
      Mark(level, x, y);
    }
  }
}

void Surface::Update(double ahead_s) {
  const Layout& layout = model_.layout();
  int end = scanned_.size();
  for (int l = 0; l < model_.levels(); ++l) {
    Level& level = levels_[l];
    const int interval =
        exact_ ? 1 : std::max(1, (end - level.first) / kMembersPerUpdate);
    double time_s = now_s() + ahead_s;
    if (++level.updates_since_sum >= interval) {
      level.updates_since_sum = 0;
      // The sum stands for the middle of the time in which it will be used.
      time_s += (interval - 1) * layout.mean_feature_s / 2;
      while (l + 1 < model_.levels() && level.first < end &&
             time_s - ends_s_[level.first] > layout.levels[l].last_age_s()) {
        ++level.first;
      }
      Clear(level);
      level.summed = level.first;
    }
    for (; level.summed < end; ++level.summed) {
      AddMember(l, level.summed, time_s);
    }
    end = level.first;
  }
}

SurfaceSums Surface::Sum() {
  const std::vector<LevelLayout>& layouts = model_.layout().levels;
  for (int l = 0; l + 1 < model_.levels(); ++l) {
    const Level& level = levels_[l];
    for (const int tile : level.marked) {
      Mark(levels_[l + 1], (tile % level.tile_columns) >> layouts[l].shift_x,
           (tile / level.tile_columns) >> layouts[l].shift_y);
    }
  }

  // Each level adds what it changes about the coarser ones' total.
  static constexpr std::array<float, kTileColumns> kCold{};
  SurfaceSums sums;
  for (int l = model_.levels() - 1; l >= 0; --l) {
    Level& level = levels_[l];
    Tile tile{.stride = level.own.stride,
              .coarse = kCold.data(),
              .shift_x = layouts[l].shift_x,
              .shift_y = layouts[l].shift_y};
    for (const int index : level.marked) {
      const int x = index % level.tile_columns * kTileColumns;
      const int y = index / level.tile_columns * kTileRows;
      tile.own = level.own.at(x, y);
      tile.area = model_.area(l).at(x, y);
      tile.total = level.total.at(x, y);
      if (l + 1 < model_.levels()) {
        const Field& coarse = levels_[l + 1].total;
        tile.coarse = coarse.at(x >> tile.shift_x, y >> tile.shift_y);
        tile.coarse_stride = coarse.stride;
      }
      const TileSums part = model_.kernels().compose(tile);
      sums.heat += part.heat;
      sums.square += part.square;
      sums.peak_rise_k = std::max<double>(sums.peak_rise_k, part.peak);
    }
  }
  return sums;
}

double Surface::Overlap(int feature) const {
  double sum = 0;
  for (int l = 0; l < model_.levels(); ++l) {
    const Level& level = levels_[l];
    if (level.summed == level.first) continue;
    const Patch imprint = model_.Imprint(feature, l);
    sum += model_.kernels().dot(imprint.rows(),
                                level.own.at(imprint.rect.x0, imprint.rect.y0),
                                level.own.stride);
  }
  return sum;
}

}  // namespace meltpath::thermal
