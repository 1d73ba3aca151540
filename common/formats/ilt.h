// ILT: a ZIP of CLI files, with a table of their beam settings.

#pragma once

#include "common/formats/layer_stream.h"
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

// Each change of beam needs a further member. So where the contours of a layer
// that was hatched here change theirs to and fro, this gives the layer with
// those of each beam together.
std::optional<ToolpathLayer> ContoursByBeam(const ScanHeader& header,
                                            const ToolpathLayer& layer);

// With the members and the table of its source, if that is an ILT. Otherwise
// each role and beam gets a member, or several if the layers' order needs that.
// It goes through the layers several times.
absl::Status WriteIlt(const ScanHeader& header, const LayerSource& layers,
                      const WriteBytes& write);

}  // namespace meltpath
