// The path files of 3DThesis and AdditiveFOAM, which differ in their units.

#pragma once

#include "common/formats/scan_file.h"

namespace meltpath {

// Each change of height starts a layer, whose clock starts where the last
// exposure before it ended.
absl::StatusOr<ScanFacts> ReadTrackFile(const ByteSource& source,
                                        const ScanDefaults& defaults,
                                        const LayerVisitor& visit);

}  // namespace meltpath
