#include "services/thermal/layer/device_scorer.h"

#include <algorithm>

#include "common/base/status.h"
#include "services/thermal/device/kernels.h"
#include "services/thermal/device/memory.h"
#include "services/thermal/layer/rollout.h"

namespace meltpath::thermal {
namespace {

// Enough blocks to fill a large GPU, within this many cells of fields.
constexpr int64_t kMostTeams = 1024;
constexpr int64_t kMostCells = 64 << 20;

struct Tables {
  explicit Tables(const LayerModel& model) {
    for (const LevelLayout& layout : model.layout().levels) {
      ScoreKernel::Level& level = levels.emplace_back(
          ScoreKernel::Level{layout.surface.x1, layout.surface.y1, cells,
                             layout.shift_x, layout.shift_y, layout.step_s,
                             static_cast<int>(layout.snapshot_steps.size())});
      for (int i = 0; i < level.snapshots; ++i) {
        level.steps.at(i) = layout.snapshot_steps[i];
      }
      cells += layout.surface.cells();
    }
    for (int f = 0; f < model.features(); ++f) {
      feature_s.push_back(model.layout().features[f].seconds);
      for (int l = 0; l < model.levels(); ++l) {
        const Patch patch = model.Snapshot(f, l, 0);
        patches.push_back({patch.rect.x0, patch.rect.y0, patch.rect.columns(),
                           patch.rect.rows(), patch.rows().stride, values});
        values += patch.size() * levels[l].snapshots;
      }
    }
    for (int y = 0; y < levels[0].rows; ++y) {
      const float* row = model.area(0).at(0, y);
      area.insert(area.end(), row, row + levels[0].columns);
    }
  }

  std::vector<ScoreKernel::Level> levels;
  std::vector<ScoreKernel::Patches> patches;
  std::vector<double> feature_s;
  std::vector<float> area;
  int64_t cells = 0;
  int64_t values = 0;
};

}  // namespace

struct DeviceScorer::Resident {
  Resident(const LayerModel& model, const Tables& tables, Device& device)
      : levels(device, tables.levels),
        patches(device, tables.patches),
        feature_s(device, tables.feature_s),
        area(device, tables.area),
        snapshots(device, tables.values),
        cells(tables.cells) {
    for (int f = 0; f < model.features(); ++f) {
      snapshots.Upload(model.AllSnapshots(f),
                       tables.patches[size_t{1} * f * model.levels()].first);
    }
  }

  DeviceArray<ScoreKernel::Level> levels;
  DeviceArray<ScoreKernel::Patches> patches;
  DeviceArray<double> feature_s;
  DeviceArray<float> area;
  DeviceArray<Packed> snapshots;
  int64_t cells;
};

DeviceScorer::DeviceScorer(const LayerModel& model, Device& device)
    : model_(model),
      device_(device),
      resident_(std::make_unique<Resident>(model, Tables(model), device)) {}

DeviceScorer::~DeviceScorer() = default;

absl::StatusOr<std::vector<OrderTrace>> DeviceScorer::Score(
    std::vector<Order> orders) const {
  std::vector<int> places;
  std::vector<double> ends_s;
  for (const Order& order : orders) {
    for (const auto [place, end_s] : model_.Timetable(order)) {
      places.push_back(order[place]);
      ends_s.push_back(end_s);
    }
  }
  const Resident& r = *resident_;
  const int64_t samples = std::ssize(places);
  const int teams = std::min(
      {samples, kMostTeams, std::max<int64_t>(kMostCells / r.cells, 1)});
  const DeviceArray<int> on_places(device_, places);
  const DeviceArray<double> on_ends_s(device_, ends_s);
  const DeviceArray<float> fields(device_, teams * r.cells);
  const DeviceArray<ScoreKernel::Sums> results(device_, samples);
  device_.Launch(
      ScoreKernel{r.levels.data(), model_.levels(), model_.features(),
                  r.patches.data(), r.snapshots.data(), r.feature_s.data(),
                  r.area.data(), on_places.data(), on_ends_s.data(), samples,
                  fields.data(), r.cells, teams, results.data()});
  const std::vector<ScoreKernel::Sums> sums = results.Download();
  MP_RETURN_IF_ERROR(device_.status());

  std::vector<OrderTrace> traces;
  traces.reserve(orders.size());
  auto next = sums.begin();
  for (Order& order : orders) {
    traces.push_back(Trace(model_, std::move(order), [&](int, double) {
      const ScoreKernel::Sums s = *next++;
      return SurfaceSums{s.heat, s.square, s.peak};
    }));
  }
  return traces;
}

}  // namespace meltpath::thermal
