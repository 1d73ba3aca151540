#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

// Lets through a table whose times were rounded to microseconds.
constexpr double kOverlapS = 2e-6;
// Some electron-beam paths sweep ten times as fast as any mark is planned.
constexpr double kFastestMmS = 10 * kSpeedRangeMmS.high;
// They also take pictures, with a finer spot than any that melts.
constexpr double kFinestSigmaMm = kSigmaRangeMm.low / 10;

}  // namespace

absl::Status CheckExposure(const Exposure& e, const Exposure* previous) {
  MP_RETURN_IF_ERROR(CheckRange("x0_mm", e.from.x, kCoordinateRangeMm));
  MP_RETURN_IF_ERROR(CheckRange("y0_mm", e.from.y, kCoordinateRangeMm));
  MP_RETURN_IF_ERROR(CheckRange("x1_mm", e.to.x, kCoordinateRangeMm));
  MP_RETURN_IF_ERROR(CheckRange("y1_mm", e.to.y, kCoordinateRangeMm));
  MP_RETURN_IF_ERROR(CheckRange("start_s", e.start_s, {0, kMaxLayerSeconds}));
  MP_RETURN_IF_ERROR(
      CheckRange("duration_s", e.duration_s, {0, kMaxLayerSeconds}));
  MP_RETURN_IF_ERROR(CheckRange("power_w", e.power_w, {0, kPowerRangeW.high}));
  MP_RETURN_IF_ERROR(
      CheckRange("sigma_mm", e.sigma_mm, {kFinestSigmaMm, kSigmaRangeMm.high}));
  MP_RETURN_IF_ERROR(CheckRange("the laser's index", e.laser, kLaserRange));
  const double length_mm = Distance(e.from, e.to);
  if (length_mm > kFastestMmS * e.duration_s) {
    return BadInput(
        "duration_s is {} for a line of {:.6g} mm, which is a speed above {} "
        "mm/s",
        e.duration_s, length_mm, kFastestMmS);
  }
  if (previous == nullptr) return absl::OkStatus();
  const double free_s = previous->end_s();
  if (e.start_s < free_s - kOverlapS || e.start_s < previous->start_s) {
    return BadInput(
        "start_s is {}, before the previous exposure ends at {}; exposures "
        "of one laser must be in time order and not overlap",
        e.start_s, free_s);
  }
  return absl::OkStatus();
}

absl::Status AppendChecked(const Exposure& exposure, ToolpathLayer& layer) {
  std::vector<Exposure>& exposures = layer.exposures;
  if (exposures.size() >= kMaxVectorsPerLayer) {
    return BadInput("layer {} has more vectors than the limit of {}",
                    layer.number, kMaxVectorsPerLayer);
  }
  const auto previous = std::find_if(
      exposures.rbegin(), exposures.rend(),
      [&](const Exposure& e) { return e.laser == exposure.laser; });
  MP_RETURN_IF_ERROR(CheckExposure(
      exposure, previous == exposures.rend() ? nullptr : &*previous));
  exposures.push_back(exposure);
  return absl::OkStatus();
}

absl::Status PathCheck::Next(const Exposure& exposure) {
  std::optional<Exposure>& last = lasts_[exposure.laser];
  MP_RETURN_IF_ERROR(CheckExposure(exposure, last ? &*last : nullptr));
  last = exposure;
  if (exposure.start_s >= std::exchange(start_s_, exposure.start_s))
    return absl::OkStatus();
  return BadInput(
      "start_s is {}, before that of the previous exposure; give all lasers' "
      "exposures in time order",
      exposure.start_s);
}

absl::Status CheckProbe(const Probe& probe) {
  MP_RETURN_IF_ERROR(CheckRange("x_mm", probe.x_mm, kCoordinateRangeMm));
  MP_RETURN_IF_ERROR(CheckRange("y_mm", probe.y_mm, kCoordinateRangeMm));
  MP_RETURN_IF_ERROR(CheckRange("depth_mm", probe.depth_mm, {0, kMaxPartMm}));
  return CheckRange("t_s", probe.t_s, {0, kMaxLayerSeconds});
}

}  // namespace meltpath
