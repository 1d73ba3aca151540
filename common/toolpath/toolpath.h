// A toolpath as the machine runs it: exposures in time order.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/base/region.h"

namespace meltpath {

enum class ExposureKind : uint8_t {
  kHatch,
  kContour,
  kSupport,
  kBuildUp,
  kSpot,
  // Hatches over powder, and under powder, where a plan gives them a beam of
  // their own.
  kDownskin,
  kUpskin
};

inline bool IsHatch(ExposureKind kind) {
  return kind == ExposureKind::kHatch || kind == ExposureKind::kDownskin ||
         kind == ExposureKind::kUpskin;
}

// How a scan file groups its lines.
enum class RecordShape : uint8_t {
  kAny,    // Contours are joined up, and all else is not.
  kLines,  // Apart.
  kOpen,   // Joined up, enclosing nothing.
  kOuter,
  kHole
};

// What a file says of its exposures, beyond the columns of path.csv.
struct Style {
  int part = 1;
  RecordShape shape = RecordShape::kAny;
  // False where a default stands in for what the file does not give.
  bool has_power = true;
  bool has_speed = true;
  // Kept for the formats that hold them; common/formats/settings.h has the
  // names.
  std::map<std::string, std::string> settings;

  bool operator==(const Style&) const = default;
};

// One row of path.csv. A gap in time before it is a jump or a pause.
struct Exposure {
  // Numbers the island, stripe, line or contour within the layer, from 0.
  int feature = 0;
  ExposureKind kind = ExposureKind::kHatch;
  Point from;
  Point to;
  // From the start of the layer.
  double start_s = 0;
  double duration_s = 0;
  double power_w = 0;
  double sigma_mm = 0;
  // An index into the layer's styles, if it has any.
  int style = 0;

  double end_s() const { return start_s + duration_s; }
  bool operator==(const Exposure&) const = default;
};

inline bool HasLength(const Exposure& exposure) {
  return exposure.from != exposure.to;
}

inline double EndSeconds(std::span<const Exposure> path) {
  return path.empty() ? 0 : path.back().end_s();
}

struct ToolpathLayer {
  // Counts from 1.
  int number = 0;
  // Of the layer's top.
  double z_mm = 0;
  std::vector<Exposure> exposures;
  std::vector<Style> styles;
  // For telling pauses from jumps, where the times alone cannot.
  std::optional<double> jump_mm_s;

  const Style& StyleOf(const Exposure& exposure) const {
    static const Style kPlain;
    return styles.empty() ? kPlain : styles[exposure.style];
  }

  bool operator==(const ToolpathLayer&) const = default;
};

}  // namespace meltpath
