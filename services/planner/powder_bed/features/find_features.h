// Decides what may move in a layer that a slicer has hatched.

#pragma once

#include "services/planner/powder_bed/features/arrangement.h"

namespace meltpath::planner {

enum class FeatureUnit { kAuto, kPatches, kLines, kRecords };

struct FindOptions {
  FeatureUnit unit = FeatureUnit::kAuto;
  // With kAuto, a patch that is much larger than this and stands alone is a
  // plain meander, whose lines move.
  double island_mm = 5;
  // For where the layer does not show them.
  double hatch_mm = 0.1;
  double jump_mm_s = 5000;
};

// A block is a run of hatches with the same laser, beam and settings, which
// crosses no stop and melts nothing twice. pins.h says what else stays where it
// is.
Arrangement FindFeatures(ToolpathLayer given, const FindOptions& options);

}  // namespace meltpath::planner
