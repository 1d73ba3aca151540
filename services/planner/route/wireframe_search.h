// An order of struts that the head reaches, with little sag and few travels.

#pragma once

#include <functional>
#include <stop_token>

#include "absl/status/statusor.h"
#include "common/route/problem.h"

namespace meltpath::planner {

// Takes the frame apart from the top, and holds back any strut without which it
// would sag more than it has so far. INVALID_ARGUMENT names the struts that the
// head does not reach.
absl::StatusOr<route::Steps> SearchWireframe(
    const route::Problem& problem, const std::stop_token& stop,
    const std::function<void(double)>& progress);

}  // namespace meltpath::planner
