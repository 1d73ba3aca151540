// Open Beam Path: one layer for an electron-beam machine.
// docs/reference/formats.md says how spot sizes and idle time are expressed.

#pragma once

#include <string>

#include "common/toolpath/toolpath.h"

namespace meltpath {

inline constexpr double kFwhmPerSigma = 2.3548200450309493;

// What the beam does, without power, to spend so long before `next`: a line to
// it, or a point at its start. `last` is null at the start of a layer.
Exposure IdleBefore(const Exposure& next, const Exposure* last, double seconds);

// A whole file, which keeps every exposure's time. The layer has one laser.
void AppendObpLayer(const ToolpathLayer& layer, std::string& out);

}  // namespace meltpath
