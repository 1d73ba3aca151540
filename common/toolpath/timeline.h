// When each laser marks, and what it does in between.

#pragma once

#include <span>
#include <utility>
#include <vector>

#include "common/toolpath/toolpath.h"

namespace meltpath {

// A value for each laser. Builds have few, so a search is quickest.
template <typename T>
class PerLaser {
 public:
  T& operator[](int laser) {
    for (auto& [own, value] : values_) {
      if (own == laser) return value;
    }
    return values_.emplace_back(laser, T()).second;
  }
  size_t size() const { return values_.size(); }

 private:
  std::vector<std::pair<int, T>> values_;
};

// From the end of one mark to the start of a laser's next, without any pause.
// Marks that join wait for the polygon delay. Others wait for the mark delay of
// the first, the jump, and the jump delay of the second. Skywriting adds its
// run out and its run in. `layer` gives the styles, and `jump_mm_s` stands in
// for theirs.
double GapSeconds(const ToolpathLayer& layer, double jump_mm_s,
                  const Exposure& previous, const Exposure& next);

// Puts exposures on their lasers' clocks, one after another.
class Timeline {
 public:
  // `layer` gives the styles, and must outlive it.
  Timeline(const ToolpathLayer& layer, double jump_mm_s)
      : layer_(layer), jump_mm_s_(jump_mm_s) {}

  void Pause(int laser, double seconds) { lasers_[laser].pause_s += seconds; }
  // The soonest that it can start.
  double Ready(const Exposure& next);
  void Add(const Exposure& exposure) { lasers_[exposure.laser] = {exposure}; }
  const std::optional<Exposure>& Last(int laser) { return lasers_[laser].last; }

 private:
  struct Laser {
    std::optional<Exposure> last;
    double pause_s = 0;
  };

  const ToolpathLayer& layer_;
  double jump_mm_s_;
  PerLaser<Laser> lasers_;
};

// 0 if a jump takes no time, or there is none.
double FastestJumpMmS(const ToolpathLayer& layer);
// A layer's own, or else that of its fastest jump, so that what else lies
// between marks is a pause. If even that is slow, all hold pauses, and it is 0.
double JumpSpeedMmS(const ToolpathLayer& layer);

// How long the laser is idle before each exposure, beyond its gap and the
// pauses of the directives in `stated`. Rounding counts as no pause.
std::vector<double> PausesOf(const ToolpathLayer& layer,
                             Syntax stated = Syntax::kNone);

// Starts every exposure as soon as its gap and its pause allow.
void Retime(ToolpathLayer& layer, std::span<const double> pauses_s);

bool HasSeveralLasers(std::span<const Exposure> path);

// Both keep each laser's own order.
void SortByTime(std::vector<Exposure>& path);
void SortByLaser(std::span<Exposure> path);

}  // namespace meltpath
