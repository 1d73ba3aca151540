// An insulated plate under a beam that is far smaller than its cells.

#pragma once

#include <span>
#include <stop_token>

#include "common/geometry/plate_grid.h"
#include "common/material/material.h"
#include "common/toolpath/toolpath.h"

namespace meltpath::thermal {

// Steps are explicit along the plate, and implicit through its thin plies.
class PlateHeat {
 public:
  // `path` is in time order.
  PlateHeat(PlateGrid grid, const Material& material, double initial_k,
            std::vector<Exposure> path);

  // Cell updates up to a time, at most.
  double Work(double until_s) const;

  // Gives the highest temperature of each point on the way there. In a cell
  // that the beam crosses, that is the cell's own plus the flash of a track at
  // that depth.
  std::vector<float> Advance(double until_s, const std::stop_token& stop);

  std::span<const double> temperatures_k() const { return kelvin_; }

 private:
  void Deposit(double until_s, std::vector<float>& peaks_k);
  std::vector<double> FlashesK(const Exposure& exposure) const;
  void Conduct(double seconds);
  double LitStepSeconds(const Exposure& exposure) const;

  const PlateGrid grid_;
  const Material material_;
  const std::vector<Exposure> path_;
  double stable_s_;
  // After so long without the beam, the plate is even.
  double settled_s_;
  std::vector<double> kelvin_;
  std::vector<double> next_;
  // What one step adds to the top ply.
  std::vector<double> rises_k_;
  // The next to start, and those that have started and not ended.
  size_t exposure_ = 0;
  std::vector<const Exposure*> lit_;
  double now_s_ = 0;
  double lit_s_ = 0;
};

}  // namespace meltpath::thermal
