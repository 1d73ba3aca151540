// Open Beam Path: one layer, at z = 0. Lines and points without power are idle
// time.

#pragma once

#include "common/formats/scan_file.h"

namespace meltpath {

// It has no magic number, so this goes by the form of its first packets. A
// gzipped file counts too.
bool StartsLikeObp(std::string_view head);

absl::StatusOr<ScanFacts> ReadObp(const ByteSource& source,
                                  const LayerVisitor& visit);

}  // namespace meltpath
