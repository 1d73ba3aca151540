// A check that does not trust the code that re-ordered a layer.

#pragma once

#include "common/base/status.h"
#include "common/toolpath/toolpath.h"

namespace meltpath::planner {

// INTERNAL unless each directive is in its place, and so is each run of one
// kind, laser and power between them, with the same vectors: their directions,
// beam, part and settings.
absl::Status VerifyReordered(const ToolpathLayer& given,
                             const ToolpathLayer& reordered);

}  // namespace meltpath::planner
