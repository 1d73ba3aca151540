// The result that a cancelled job keeps.

#pragma once

#include <string>

#include "common/store/object_store.h"
#include "meltpath/v1/worker.pb.h"

namespace meltpath::gateway {

// Copies what a running job has left for this case to its artifact folder. The
// outcome is empty if there is nothing, or if the store fails: a job must stay
// stoppable.
v1::TaskOutcome PublishBestSoFar(const v1::Job& job, ObjectStore& store);

// Where an artifact is. Those of a cancelled job go by their hash, so that a
// task which has not stopped yet cannot write over them.
std::string PublishedKey(const v1::Job& job, const v1::FileRef& file);

}  // namespace meltpath::gateway
