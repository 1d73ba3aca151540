#include "services/gateway/job_kinds.h"

#include "common/base/status.h"
#include "common/policy/policy_store.h"
#include "common/spec/build_up_spec.h"
#include "common/spec/plan_spec.h"
#include "common/spec/route_spec.h"
#include "common/spec/simulate_spec.h"
#include "common/spec/slice_spec.h"
#include "common/spec/stress_spec.h"
#include "common/spec/train_spec.h"
#include "common/spec/tune_spec.h"

namespace meltpath::gateway {
namespace {

absl::Status ResolvePlan(v1::JobSpec& job, ObjectStore& store) {
  v1::PlanSpec& spec = *job.mutable_plan();
  MP_ASSIGN_OR_RETURN(spec, ResolvePlanSpec(spec));
  if (spec.policy().empty()) return absl::OkStatus();
  // All layers use one version, whatever is trained meanwhile.
  const auto found = FindPolicy(store, {spec.policy(), spec.policy_version()});
  if (absl::IsNotFound(found.status())) {
    return absl::InvalidArgumentError(found.status().message());
  }
  MP_RETURN_IF_ERROR(found.status());
  spec.set_policy_version(found->id.version);
  return absl::OkStatus();
}

std::vector<InputField> PlanInputs(v1::JobSpec& spec) {
  v1::PlanSpec& plan = *spec.mutable_plan();
  std::vector<InputField> inputs = {{"part", plan.mutable_part()}};
  for (v1::FileRef& file : *plan.mutable_more_parts())
    inputs.push_back({"more_parts", &file});
  for (v1::FileRef& file : *plan.mutable_supports())
    inputs.push_back({"supports", &file});
  return inputs;
}

absl::Status ResolveSimulate(v1::JobSpec& spec, ObjectStore& /*store*/) {
  MP_ASSIGN_OR_RETURN(*spec.mutable_simulate(),
                      ResolveSimulateSpec(spec.simulate()));
  return absl::OkStatus();
}

std::vector<InputField> SimulateInputs(v1::JobSpec& job) {
  v1::SimulateSpec& spec = *job.mutable_simulate();
  std::vector<InputField> inputs = {{"path", spec.mutable_path()}};
  if (spec.has_probes()) inputs.push_back({"probes", spec.mutable_probes()});
  if (spec.has_part()) inputs.push_back({"part", spec.mutable_part()});
  return inputs;
}

absl::Status ResolveTrain(v1::JobSpec& spec, ObjectStore& /*store*/) {
  MP_ASSIGN_OR_RETURN(*spec.mutable_train(), ResolveTrainSpec(spec.train()));
  return absl::OkStatus();
}

std::vector<InputField> TrainInputs(v1::JobSpec& spec) {
  if (!spec.train().has_part()) return {};
  return {{"part", spec.mutable_train()->mutable_part()}};
}

absl::Status ResolveTune(v1::JobSpec& spec, ObjectStore& /*store*/) {
  MP_ASSIGN_OR_RETURN(*spec.mutable_tune(), ResolveTuneSpec(spec.tune()));
  return absl::OkStatus();
}

std::vector<InputField> TuneInputs(v1::JobSpec& spec) {
  return {{"path", spec.mutable_tune()->mutable_path()}};
}

absl::Status ResolveBuildUp(v1::JobSpec& spec, ObjectStore& /*store*/) {
  MP_ASSIGN_OR_RETURN(*spec.mutable_build_up(),
                      ResolveBuildUpSpec(spec.build_up()));
  return absl::OkStatus();
}

absl::Status ResolveRoute(v1::JobSpec& spec, ObjectStore& /*store*/) {
  MP_ASSIGN_OR_RETURN(*spec.mutable_route(), ResolveRouteSpec(spec.route()));
  return absl::OkStatus();
}

std::vector<InputField> RouteInputs(v1::JobSpec& job) {
  v1::RouteSpec& spec = *job.mutable_route();
  std::vector<InputField> inputs = {{"graph", spec.mutable_graph()}};
  if (spec.has_edge_list())
    inputs.push_back({"edge_list", spec.mutable_edge_list()});
  if (spec.has_score()) inputs.push_back({"score", spec.mutable_score()});
  return inputs;
}

absl::Status ResolveSlice(v1::JobSpec& spec, ObjectStore& /*store*/) {
  MP_ASSIGN_OR_RETURN(*spec.mutable_slice(), ResolveSliceSpec(spec.slice()));
  return absl::OkStatus();
}

std::vector<InputField> SliceInputs(v1::JobSpec& spec) {
  return {{"shape", spec.mutable_slice()->mutable_shape()}};
}

absl::Status ResolveStress(v1::JobSpec& spec, ObjectStore& /*store*/) {
  MP_ASSIGN_OR_RETURN(*spec.mutable_stress(), ResolveStressSpec(spec.stress()));
  return absl::OkStatus();
}

std::vector<InputField> StressInputs(v1::JobSpec& spec) {
  std::vector<InputField> inputs = {
      {"path", spec.mutable_stress()->mutable_path()}};
  for (v1::FileRef& file : *spec.mutable_stress()->mutable_compare())
    inputs.push_back({"compare", &file});
  return inputs;
}

std::vector<InputField> NoInputs(v1::JobSpec& /*spec*/) { return {}; }

constexpr JobKind kJobKinds[] = {
    {v1::JobSpec::kPlan, "plan", ResolvePlan, PlanInputs},
    {v1::JobSpec::kSimulate, "simulate", ResolveSimulate, SimulateInputs, 1},
    {v1::JobSpec::kTrain, "train", ResolveTrain, TrainInputs},
    {v1::JobSpec::kTune, "tune", ResolveTune, TuneInputs, 1},
    {v1::JobSpec::kBuildUp, "build-up", ResolveBuildUp, NoInputs, 1},
    {v1::JobSpec::kRoute, "route", ResolveRoute, RouteInputs},
    {v1::JobSpec::kSlice, "slice", ResolveSlice, SliceInputs, 1, true},
    {v1::JobSpec::kStress, "stress", ResolveStress, StressInputs},
};

}  // namespace

const JobKind* FindJobKind(const v1::JobSpec& spec) {
  for (const JobKind& kind : kJobKinds) {
    if (kind.spec_case == spec.kind_case()) return &kind;
  }
  return nullptr;
}

v1::Task FirstTask(const v1::JobSpec& spec) {
  v1::Task task;
  if (const JobKind* kind = FindJobKind(spec))
    task.set_weight(kind->first_weight);
  return task;
}

const char* KindName(const v1::JobSpec& spec) {
  const JobKind* kind = FindJobKind(spec);
  return kind != nullptr ? kind->name : "unknown";
}

}  // namespace meltpath::gateway
