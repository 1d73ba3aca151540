// Checks that do not trust the code that re-ordered and wrote a layer.

#pragma once

#include "common/formats/first_writer.h"

namespace meltpath::planner {

// INTERNAL unless each run of contours, hatches or supports is in its place and
// has the same vectors, with the same directions, beam, part and settings.
absl::Status VerifyReordered(const ToolpathLayer& given,
                             const ToolpathLayer& reordered);

// INTERNAL unless `bytes`, as a layer of a file, read back to the same lines in
// the same order. It passes the formats that leave out or add exposures: all
// but CLI and path.csv.
absl::Status VerifyFirstFormat(const FirstFormat& format,
                               std::string_view bytes,
                               const ToolpathLayer& layer);

}  // namespace meltpath::planner
