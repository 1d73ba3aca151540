// ILT: a ZIP of CLI files, with a table of their beam settings.

#pragma once

#include "common/formats/scan_file.h"
#include "common/formats/zip_archive.h"

namespace meltpath {

bool HasCliMembers(const ZipArchive& archive);

// Members are merged by height. Within a layer they run in the table's order.
absl::StatusOr<ScanFacts> ReadIlt(const ZipArchive& archive,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit);

}  // namespace meltpath
