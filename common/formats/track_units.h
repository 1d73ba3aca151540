// What the numbers of a path file mean. The programs that read such files skip
// the header, but by custom it gives the units.

#pragma once

#include <array>
#include <string>
#include <vector>

#include "common/text/rows.h"

namespace meltpath {

enum TrackColumn : size_t {
  kTrackMode,
  kTrackX,
  kTrackY,
  kTrackZ,
  kTrackPower,
  // A line's speed, or a spot's time.
  kTrackPace
};
inline constexpr NamedColumn kTrackColumns[] = {
    {"mode", "mode type"},
    {"x", "x"},
    {"y", "y"},
    {"z", "z"},
    {"power",
     "p pmod power pow powermod powermodifier powerfactor powermultiplier"},
    {"speed or time",
     "param tparam parameter vel velocity speed v time t dwell duration"}};

struct TrackUnits {
  // How sure the unit of length is.
  enum class Source { kStated, kProgramsOwnHeader, kAssumed };
  enum class Power { kWatts, kFactor, kEither };

  std::array<double, 3> mm{};
  Source source = Source::kStated;
  Power power = Power::kFactor;
  // Watts, or the factor, for a 1 in the column.
  double power_scale = 1;
  double mm_s = 1000;
  bool states_speed = false;
  double seconds = 1;
};

// `rows` has read its first row. `program` is that of ScanDefaults, and settles
// what the header leaves open.
absl::StatusOr<TrackUnits> TrackUnitsOf(const RowReader& rows,
                                        const std::string& program,
                                        std::vector<std::string>& warnings);

}  // namespace meltpath
