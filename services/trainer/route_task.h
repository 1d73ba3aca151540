#pragma once

#include "absl/status/statusor.h"
#include "common/runtime/compute_pool.h"
#include "common/store/object_store.h"
#include "common/worker/task.h"

namespace meltpath::trainer {

// Finds a route by the method "dqn", and keeps the priors in the store.
absl::StatusOr<v1::TaskOutcome> RunRouteTask(const RunningTask& task,
                                             ObjectStore& whole_store,
                                             ComputePool& pool);

}  // namespace meltpath::trainer
