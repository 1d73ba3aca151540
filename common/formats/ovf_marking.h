// OVF's marking parameters, to and from a beam and its settings.

#pragma once

#include "common/formats/layer_builder.h"
#include "common/formats/ovf.pb.h"

namespace meltpath {

struct OvfMarking {
  Pen pen;
  // Of each point, which is exposed so many times.
  double dwell_s = 0;
  int times = 1;
  // What it has that the times and the heat leave out.
  std::vector<std::string> unmodelled;
};

absl::StatusOr<OvfMarking> ReadOvfMarking(const ovf::Marking& given);

// OVF has no least time for a jump, so a turn lengthens the skywriting or the
// delay.
void SetOvfMotion(const Motion& motion, ovf::Marking& marking);

}  // namespace meltpath
