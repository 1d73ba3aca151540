// What the command line knows about each kind of job.

#pragma once

#include <string>
#include <vector>

#include "meltpath/v1/job.pb.h"
#include "tools/cli/spec_flags.h"

namespace meltpath::cli {

// An argument that names a file to upload.
struct JobInput {
  Option option;
  // The spec's FileRef that stands for it, or its list of them.
  std::string field;
};

struct JobKind {
  // The command, and its field in JobSpec.
  std::string name;
  std::string help;
  // The first one is the subject of the job.
  std::vector<JobInput> inputs;
  std::vector<SpecFlag> flags;
  // Every file that such a job may write, besides result.json and report.html,
  // as shell patterns.
  std::vector<std::string> outputs;
  // Refuses a bad spec before anything is uploaded.
  absl::Status (*check)(const v1::JobSpec& spec);
  // A few lines on a job that succeeded.
  std::string (*summarise)(const v1::Job& job);
  // Whether the job needs a data folder that lasts. Null for never.
  bool (*uses_policies)(const v1::JobSpec& spec) = nullptr;
  // Whether it takes --shard and --merge.
  bool shards = false;
};

const std::vector<JobKind>& JobKinds();

// Null for a kind that this release does not know.
const JobKind* FindJobKind(const v1::JobSpec& spec);

// The kind's own message within `spec`, made if need be.
Spec& KindSpec(const JobKind& kind, v1::JobSpec& spec);
bool HasInput(const JobInput& input, const Spec& spec);
// Of a list, the first.
v1::FileRef& InputRef(const JobInput& input, Spec& spec);
// Makes room for the files that the command line gives, in place of the spec's.
std::vector<v1::FileRef*> ReplaceInput(const JobInput& input, int files,
                                       Spec& spec);

JobKind PlanKind();
JobKind SimulateKind();
JobKind TrainKind();
JobKind TuneKind();
JobKind BuildUpKind();
JobKind RouteKind();
JobKind SliceKind();
JobKind StressKind();

// For the fields of a spec's `tuning`, but for its method.
std::vector<SpecFlag> TuningFlags();
// What tuning did, as indented lines.
std::string TuningLines(const v1::TuningResult& result);

// A policy's scores, as indented lines.
std::string RatingsTable(
    const google::protobuf::RepeatedPtrField<v1::OrderRating>& ratings);

}  // namespace meltpath::cli
