// Writes the path files of 3DThesis and AdditiveFOAM.

#pragma once

#include <string>

#include "common/toolpath/toolpath.h"

namespace meltpath {

inline constexpr char kThesisHeader[] =
    "Mode\tX(mm)\tY(mm)\tZ(mm)\tPmod\tVel(m/s)/Time(s)\n";
inline constexpr char kFoamHeader[] =
    "Mode\tX(m)\tY(m)\tZ(m)\tPower(W)\tParam\n";

// A jump or a pause becomes a spot without power, at the next mark's start.
void AppendTrackLayer(const ToolpathLayer& layer, double mm_per_unit,
                      double w_per_unit, std::string& out);

}  // namespace meltpath
