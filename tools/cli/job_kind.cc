#include "tools/cli/job_kind.h"

namespace meltpath::cli {
namespace {

Spec& Member(Spec& message, const std::string& name) {
  return *message.GetReflection()->MutableMessage(
      &message, message.GetDescriptor()->FindFieldByName(name));
}

}  // namespace

const std::vector<JobKind>& JobKinds() {
  static const std::vector<JobKind> kinds = {
      PlanKind(),    SimulateKind(), TrainKind(), TuneKind(),
      BuildUpKind(), RouteKind(),    SliceKind(), StressKind()};
  return kinds;
}

const JobKind* FindJobKind(const v1::JobSpec& spec) {
  const auto* field =
      v1::JobSpec::descriptor()->FindFieldByNumber(spec.kind_case());
  for (const JobKind& kind : JobKinds()) {
    if (field != nullptr && field->name() == FieldName(kind.name)) return &kind;
  }
  return nullptr;
}

Spec& KindSpec(const JobKind& kind, v1::JobSpec& spec) {
  return Member(spec, FieldName(kind.name));
}

bool HasInput(const JobInput& input, const Spec& spec) {
  const auto* field = spec.GetDescriptor()->FindFieldByName(input.field);
  return field->is_repeated() ? spec.GetReflection()->FieldSize(spec, field) > 0
                              : spec.GetReflection()->HasField(spec, field);
}

v1::FileRef& InputRef(const JobInput& input, Spec& spec) {
  const auto* field = spec.GetDescriptor()->FindFieldByName(input.field);
  return dynamic_cast<v1::FileRef&>(
      field->is_repeated()
          ? *spec.GetReflection()->MutableRepeatedMessage(&spec, field, 0)
          : Member(spec, input.field));
}

std::vector<v1::FileRef*> ReplaceInput(const JobInput& input, int files,
                                       Spec& spec) {
  const auto* field = spec.GetDescriptor()->FindFieldByName(input.field);
  if (!field->is_repeated()) return {&InputRef(input, spec)};
  spec.GetReflection()->ClearField(&spec, field);
  std::vector<v1::FileRef*> refs(files);
  for (v1::FileRef*& ref : refs) {
    ref = dynamic_cast<v1::FileRef*>(
        spec.GetReflection()->AddMessage(&spec, field));
  }
  return refs;
}

}  // namespace meltpath::cli
