// 3MF: the core, with the production and slice extensions.

#pragma once

#include "common/formats/part.h"
#include "common/formats/zip_archive.h"

namespace meltpath {

// Fills in the bodies, in mm and as the build places them but not yet repaired,
// and the slices if every object has some. An item's supports are a body of
// their own.
absl::StatusOr<Part> ReadThreeMf(const ZipArchive& archive);

}  // namespace meltpath
