// The path files of 3DThesis and AdditiveFOAM, which differ in their units.

#pragma once

#include "common/formats/scan_file.h"

namespace meltpath {

// Each change of height starts a layer, whose clock starts where the last
// exposure before it ended.
absl::StatusOr<ScanFacts> ReadTrackFile(const ByteSource& source,
                                        const ScanDefaults& defaults,
                                        const LayerVisitor& visit);

inline constexpr char kThesisHeader[] =
    "Mode\tX(mm)\tY(mm)\tZ(mm)\tPmod\tVel(m/s)/Time(s)\n";
inline constexpr char kFoamHeader[] =
    "Mode\tX(m)\tY(m)\tZ(m)\tPower(W)\tParam\n";

// A jump or a pause becomes a spot without power, at the next mark's start.
void AppendTrackLayer(const ToolpathLayer& layer, double mm_per_unit,
                      double w_per_unit, std::string& out);

}  // namespace meltpath
