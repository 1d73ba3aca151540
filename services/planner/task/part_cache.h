#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "common/base/mutex.h"
#include "common/runtime/compute_pool.h"
#include "common/store/object_store.h"
#include "meltpath/v1/plan.pb.h"
#include "services/planner/task/build.h"

namespace meltpath::planner {

// Loads parts from the store, and keeps the last one: a job's many tasks all
// start by asking for it. Safe to share between threads.
class PartCache {
 public:
  using Loaded = absl::StatusOr<std::shared_ptr<const SlicedPart>>;

  explicit PartCache(ComputePool& pool) : pool_(pool) {}

  // One solid. A 3MF's slices take the place of its meshes.
  Loaded Load(ObjectStore& store, const v1::FileRef& file,
              const std::string& units);
  // All the meshes of a plan.
  Loaded LoadPlate(ObjectStore& store, const v1::PlanSpec& spec);
  // What Ingest() has left under `key`.
  Loaded LoadIngested(ObjectStore& store, const std::string& key);

 private:
  Loaded Keep(const std::string& key,
              const std::function<absl::StatusOr<SlicedPart>()>& load);

  ComputePool& pool_;
  // Held while loading, so that tasks which start together load once.
  Mutex mutex_;
  std::string key_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<const SlicedPart> part_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace meltpath::planner
