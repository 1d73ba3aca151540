#pragma once

#include "absl/status/statusor.h"
#include "meltpath/v1/route.pb.h"

namespace meltpath {

// Checks a spec, and fills in the defaults that do not depend on the graph.
absl::StatusOr<v1::RouteSpec> ResolveRouteSpec(const v1::RouteSpec& given);

// Leaves the strut's values unset, since a frame file may have its own.
absl::Status ResolveWireframe(v1::Wireframe& frame);

}  // namespace meltpath
