// The path files of 3DThesis, AdditiveFOAM and adamantine, which differ in
// their units.

#pragma once

#include "common/formats/scan_file.h"

namespace meltpath {

// Whether a file's first bytes hold the header of one.
bool StartsLikeTrackFile(std::string_view head);

// Each change of height starts a layer, whose clock starts where the last
// exposure before it ended.
absl::StatusOr<ScanFacts> ReadTrackFile(const ByteSource& source,
                                        const ScanDefaults& defaults,
                                        const LayerVisitor& visit);

}  // namespace meltpath
