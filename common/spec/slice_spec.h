#pragma once

#include "absl/status/statusor.h"
#include "meltpath/v1/slice.pb.h"

namespace meltpath {

// Checks a spec, and fills in the defaults that do not depend on the shape.
absl::StatusOr<v1::SliceSpec> ResolveSliceSpec(const v1::SliceSpec& given);

}  // namespace meltpath
