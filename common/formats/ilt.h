// ILT: a ZIP of CLI files, with a table of their beam settings.

#pragma once

#include "common/formats/scan_file.h"
#include "common/formats/scan_header.h"
#include "common/formats/zip_archive.h"

namespace meltpath {

// Each is open while the others are read.
inline constexpr size_t kMaxIltMembers = 1000;
inline constexpr double kSameIltHeightMm = 1e-5;

bool IsIlt(const ZipArchive& archive);

// Members are merged by height. Within a layer they run in the table's order.
absl::StatusOr<ScanFacts> ReadIlt(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit);

}  // namespace meltpath
