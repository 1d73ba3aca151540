#include "services/thermal/layer/plate/plate_heat.h"

#include <numeric>
#include <utility>

namespace meltpath::thermal {

PlateHeat::PlateHeat(PlateGrid grid, const Material& material, double initial_k,
                     std::vector<Exposure> path)
    : grid_(std::move(grid)),
      material_(material),
      path_(std::move(path)),
      kelvin_(grid_.points(), initial_k),
      next_(kelvin_),
      rises_k_(grid_.cells()) {
  const double diffusivity = material.diffusivity_mm2_s();
  stable_s_ =
      0.25 / diffusivity /
      (std::pow(grid_.cell_x_mm(), -2) + std::pow(grid_.cell_y_mm(), -2));
  const double thickness_mm =
      std::accumulate(grid_.plies_mm.begin(), grid_.plies_mm.end(), 0.0);
  settled_s_ =
      std::pow(std::max({grid_.box.width(), grid_.box.height(), thickness_mm}),
               2) /
      diffusivity;
}

// The time that the beam takes over two cells, but no finer than heat crosses
// the top ply.
double PlateHeat::LitStepSeconds(const Exposure& e) const {
  const double mm = std::max(Distance(e.from, e.to), 1e-9);
  const double ply_s =
      std::pow(grid_.plies_mm[0], 2) / material_.diffusivity_mm2_s();
  return std::min(stable_s_,
                  std::max(2 * grid_.cell_x_mm() * e.duration_s / mm, ply_s));
}

double PlateHeat::Work(double until_s) const {
  double steps = 0;
  double free_s = 0;
  for (const Exposure& e : path_) {
    steps += std::clamp(e.start_s - free_s, 0.0, settled_s_) / stable_s_ +
             e.duration_s / LitStepSeconds(e) + 1;
    free_s = std::max(free_s, e.end_s());
  }
  return (steps + std::clamp(until_s - free_s, 0.0, settled_s_) / stable_s_) *
         grid_.points();
}

// The highest rise under a fast line or a short spot, and never above that of a
// beam at rest.
std::vector<double> PlateHeat::FlashesK(const Exposure& e) const {
  using std::numbers::pi;
  const double watts = material_.absorptivity * e.power_w;
  const double heat_k_mm3 = watts * e.duration_s / material_.capacity_j_mm3_k();
  std::vector<double> flashes_k;
  double depth_mm = 0;
  for (const double ply_mm : grid_.plies_mm) {
    depth_mm += ply_mm;
    const double mm = std::hypot(depth_mm - ply_mm / 2, e.sigma_mm);
    const double line_k = 2 / (pi * std::numbers::e) * heat_k_mm3 /
                          std::max(Distance(e.from, e.to), 1e-9) / (mm * mm);
    const double spot_k = 2 * std::pow(1.5 / (pi * std::numbers::e), 1.5) *
                          heat_k_mm3 / (mm * mm * mm);
    flashes_k.push_back(
        std::min({line_k, spot_k,
                  watts / (2 * pi * material_.conductivity_w_mm_k() * mm)}));
  }
  return flashes_k;
}

// Each sample's energy is shared among the four nearest cells.
void PlateHeat::Deposit(double until_s, std::vector<float>& peaks_k) {
  const double dx = grid_.cell_x_mm();
  const double dy = grid_.cell_y_mm();
  const double kelvin_per_j =
      material_.absorptivity /
      (material_.capacity_j_mm3_k() * dx * dy * grid_.plies_mm[0]);
  for (; exposure_ < path_.size() && path_[exposure_].start_s < until_s;
       ++exposure_)
    lit_.push_back(&path_[exposure_]);
  for (const Exposure* const lit : lit_) {
    const Exposure& e = *lit;
    const double from_s = std::max(now_s_, e.start_s) - e.start_s;
    const double to_s = std::min(until_s - e.start_s, e.duration_s);
    const int samples = to_s > from_s
                            ? 1 + 3 * Distance(e.from, e.to) * (to_s - from_s) /
                                      e.duration_s / dx
                            : 0;
    const std::vector<double> flashes_k = FlashesK(e);
    for (int i = 0; i < samples; ++i) {
      const double share =
          std::lerp(from_s, to_s, (i + 0.5) / samples) / e.duration_s;
      const double x = std::clamp(
          (std::lerp(e.from.x, e.to.x, share) - grid_.box.min.x) / dx - 0.5,
          0.0, grid_.columns - 1.0);
      const double y = std::clamp(
          (std::lerp(e.from.y, e.to.y, share) - grid_.box.min.y) / dy - 0.5,
          0.0, grid_.rows - 1.0);
      const int column = std::min<int>(x, grid_.columns - 2);
      const int row = std::min<int>(y, grid_.rows - 2);
      const double rise_k =
          kelvin_per_j * e.power_w * (to_s - from_s) / samples;
      for (size_t ply = 0, at = std::lround(y) * grid_.columns + std::lround(x);
           ply < flashes_k.size(); ++ply, at += grid_.cells()) {
        peaks_k[at] =
            std::max<float>(peaks_k[at], kelvin_[at] + flashes_k[ply]);
      }
      for (const int up : {0, 1}) {
        for (const int right : {0, 1}) {
          rises_k_[(row + up) * grid_.columns + column + right] +=
              rise_k * std::abs(1 - right - (x - column)) *
              std::abs(1 - up - (y - row));
        }
      }
      lit_s_ = until_s;
    }
  }
  std::erase_if(lit_, [&](const Exposure* e) { return e->end_s() <= until_s; });
  for (int cell = 0; cell < grid_.cells(); ++cell)
    kelvin_[cell] += std::exchange(rises_k_[cell], 0);
}

void PlateHeat::Conduct(double seconds) {
  const double spread_mm2 = material_.diffusivity_mm2_s() * seconds;
  const double along_x = spread_mm2 / std::pow(grid_.cell_x_mm(), 2);
  const double along_y = spread_mm2 / std::pow(grid_.cell_y_mm(), 2);
  const int columns = grid_.columns;
  const size_t cells = grid_.cells();
  const std::vector<double>& mm = grid_.plies_mm;
  // Thomas's algorithm, whose coefficients all cells share.
  std::vector<double> carried(mm.size());
  for (size_t ply = 0; ply < mm.size(); ++ply) {
    const double above =
        ply > 0 ? 2 * spread_mm2 / (mm[ply] + mm[ply - 1]) / mm[ply] : 0;
    const double below =
        ply + 1 < mm.size() ? 2 * spread_mm2 / (mm[ply] + mm[ply + 1]) / mm[ply]
                            : 0;
    const double scale =
        1 / (1 + above + below - (ply > 0 ? above * carried[ply - 1] : 0));
    carried[ply] = below * scale;
    for (int row = 0; row < grid_.rows; ++row) {
      const size_t first = ply * cells + size_t{1} * row * columns;
      const double* at = &kelvin_[first];
      const double* south = row > 0 ? at - columns : at;
      const double* north = row + 1 < grid_.rows ? at + columns : at;
      const double* over = ply > 0 ? &next_[first - cells] : at;
      double* out = &next_[first];
      const auto update = [&](int i, double west, double east) {
        out[i] = scale * (at[i] + along_x * (west + east - 2 * at[i]) +
                          along_y * (south[i] + north[i] - 2 * at[i]) +
                          above * over[i]);
      };
      update(0, at[0], at[1]);
      for (int i = 1; i + 1 < columns; ++i) update(i, at[i - 1], at[i + 1]);
      update(columns - 1, at[columns - 2], at[columns - 1]);
    }
  }
  for (size_t ply = mm.size() - 1; ply-- > 0;) {
    for (size_t i = ply * cells; i < (ply + 1) * cells; ++i)
      next_[i] += carried[ply] * next_[i + cells];
  }
  kelvin_.swap(next_);
}

std::vector<float> PlateHeat::Advance(double until_s,
                                      const std::stop_token& stop) {
  std::vector<float> peaks_k(kelvin_.size());
  do {
    const bool more = exposure_ < path_.size();
    double dark_until_s = more ? path_[exposure_].start_s : until_s;
    double lit_step_s =
        more && lit_.empty() ? LitStepSeconds(path_[exposure_]) : INFINITY;
    for (const Exposure* e : lit_) {
      dark_until_s = now_s_;
      lit_step_s = std::min(lit_step_s, LitStepSeconds(*e));
    }
    if (lit_step_s == INFINITY) lit_step_s = stable_s_;
    const double idle_s = dark_until_s - now_s_;
    const double step_s = idle_s <= lit_step_s ? lit_step_s
                          : now_s_ - lit_s_ > settled_s_
                              ? idle_s
                              : std::min(idle_s, stable_s_);
    const double end_s = std::min(
        until_s, std::max(now_s_ + step_s, std::nextafter(now_s_, until_s)));
    Deposit(end_s, peaks_k);
    Conduct(std::min(end_s - now_s_, stable_s_));
    now_s_ = end_s;
    for (size_t i = 0; i < kelvin_.size(); ++i)
      peaks_k[i] = std::max<float>(peaks_k[i], kelvin_[i]);
  } while (now_s_ < until_s && !stop.stop_requested());
  return peaks_k;
}

}  // namespace meltpath::thermal
