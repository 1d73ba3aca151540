// path.csv: the toolpath as a table with one row per exposure.

#pragma once

#include <string>

#include "common/formats/scan_file.h"

namespace meltpath {

// A file is the header and then its layers from the bottom. Numbers are written
// so that they read back exactly. A layer with no exposures has no rows.
//
// With `lasers`, it has a last column that numbers them from 1.
void AppendPathCsvHeader(std::string& out, bool lasers = false);
void AppendPathCsvLayer(const ToolpathLayer& layer, std::string& out,
                        bool lasers = false);

// Without feature numbers, all are 0. Each laser's exposures follow those of
// the laser before. Errors name the line, the column and the cause.
absl::StatusOr<ScanFacts> ReadPathCsv(const ByteSource& source,
                                      const ScanDefaults& defaults,
                                      const LayerVisitor& visit);

}  // namespace meltpath
