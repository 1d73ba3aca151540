#pragma once

#include "common/base/status.h"
#include "meltpath/v1/stress.pb.h"

namespace meltpath {

// Checks a spec, and fills in the defaults that do not depend on the path.
absl::StatusOr<v1::StressSpec> ResolveStressSpec(const v1::StressSpec& given);

}  // namespace meltpath
