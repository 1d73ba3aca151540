// What the gateway knows about each kind of job.

#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "common/store/object_store.h"
#include "meltpath/v1/worker.pb.h"

namespace meltpath::gateway {

struct InputField {
  // For messages, such as "part".
  std::string name;
  v1::FileRef* file;
};

struct JobKind {
  v1::JobSpec::KindCase spec_case;
  // For logs and metrics.
  const char* name;
  // Validates the spec and fills in its defaults.
  absl::Status (*resolve)(v1::JobSpec& spec, ObjectStore& store);
  // The uploads that the job reads.
  std::vector<InputField> (*inputs)(v1::JobSpec& spec);
  // The first task's share of the work: 1 if it is the only one.
  double first_weight = 0;
  // Whether its tasks leave a result for the case that it is cancelled.
  bool keeps_best = false;
};

// Null for a spec that is empty, or of a kind that this release does not know.
const JobKind* FindJobKind(const v1::JobSpec& spec);

// The task that every job starts with.
v1::Task FirstTask(const v1::JobSpec& spec);

// Its name, or "unknown".
const char* KindName(const v1::JobSpec& spec);

}  // namespace meltpath::gateway
