// What exposures and probes may hold, wherever they come from.

#pragma once

#include "common/base/limits.h"
#include "common/base/range.h"
#include "common/toolpath/probe.h"
#include "common/toolpath/timeline.h"
#include "common/toolpath/toolpath.h"

namespace meltpath {

// From micro-scale lasers to electron beams.
inline constexpr Range kPowerRangeW{0.1, 100'000};
inline constexpr Range kSpeedRangeMmS{0.1, 1e7};
inline constexpr Range kSigmaRangeMm{0.001, 10};
inline constexpr Range kCoordinateRangeMm{-kMaxCoordinateMm, kMaxCoordinateMm};

// Counted from 0. One file's dialect has a laser below that.
inline constexpr Range kLaserRange{-1, 63};

// `previous` is its laser's exposure before it in the layer, or null. Errors
// use the names of path.csv's columns.
absl::Status CheckExposure(const Exposure& exposure, const Exposure* previous);

// Adds an exposure that passes that check to a layer that has room for it.
absl::Status AppendChecked(const Exposure& exposure, ToolpathLayer& layer);

// Checks a path in which all lasers together are in the order of time.
class PathCheck {
 public:
  absl::Status Next(const Exposure& exposure);

 private:
  PerLaser<std::optional<Exposure>> lasts_;
  double start_s_ = 0;
};

absl::Status CheckProbe(const Probe& probe);

}  // namespace meltpath
