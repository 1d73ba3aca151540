#include "services/planner/jobs/plan/plan_job.h"

#include "common/base/status.h"
#include "common/spec/kinds.h"
#include "common/store/keys.h"
#include "services/planner/jobs/plan/ingest.h"
#include "services/planner/task/part_cache.h"
#include "services/planner/task/stored_source.h"

namespace meltpath::planner {
namespace {

PartCache::Loaded LoadInput(const v1::PlanSpec& spec,
                            const TaskContext& context) {
  const std::string key = SlicedInputKey(context);
  const absl::Status ingested = context.store.Size(key).status();
  if (absl::IsNotFound(ingested))
    return context.parts.LoadPlate(context.store, spec);
  MP_RETURN_IF_ERROR(ingested);
  return context.parts.LoadIngested(context.store, key);
}

PartCache::Loaded ReadInput(const v1::PlanSpec& spec,
                            const TaskContext& context) {
  const std::string& name = spec.part().name();
  MP_ASSIGN_OR_RETURN(
      const ByteSource source,
      StoredSource(context.store, InputKey(spec.part().sha256())));
  MP_ASSIGN_OR_RETURN(const bool scan, IsScanFile(name, source));
  decltype(Part::slices) read = [&](const ScanDefaults& defaults,
                                    const LayerVisitor& visit) {
    return ReadScanFile(name, source, defaults, visit);
  };
  if (!scan && spec.path_format().empty()) {
    MP_ASSIGN_OR_RETURN(auto plate,
                        context.parts.LoadPlate(context.store, spec));
    if (!plate->slices) return plate;
    read = [&, plate](const ScanDefaults& defaults,
                      const LayerVisitor& visit) -> absl::StatusOr<ScanFacts> {
      absl::StatusOr<ScanFacts> facts = plate->slices(defaults, visit);
      MP_RETURN_IF_ERROR(At(name, facts.status()));
      facts->warnings.emplace_back(
          "The file's slices are planned, and not its mesh.");
      return facts;
    };
  } else if (spec.more_parts_size() + spec.supports_size() > 0) {
    return BadInput(
        "{}: a scan file has to be planned alone, without more_parts or "
        "supports",
        name);
  }
  MP_RETURN_IF_ERROR(
      context.pool.Run([&] { return Ingest(spec, read, context); }));
  return context.parts.LoadIngested(context.store, SlicedInputKey(context));
}

}  // namespace

std::string RangeKey(const TaskContext& context, const v1::LayerRange& range,
                     std::string_view file) {
  return context.Scratch(
      fmt::format("{}-{}-{}", range.first(), range.last(), file));
}

absl::StatusOr<v1::TaskOutcome> RunPlanTask(const TaskContext& context) {
  const bool first = context.request.task().stage() == 0;
  v1::PlanTask task;
  if (!first &&
      (!task.ParseFromString(context.request.task().payload()) ||
       task.format_version() < 1 || task.format_version() > kPlanTaskVersion ||
       task.step_case() == v1::PlanTask::STEP_NOT_SET)) {
    return Error(absl::StatusCode::kFailedPrecondition,
                 "the task is damaged, or not of a format version up to {}",
                 kPlanTaskVersion);
  }
  if (task.has_assembly())
    return Assemble(task.assembly(), task.format_version(), context);

  MP_ASSIGN_OR_RETURN(v1::PlanSpec spec,
                      Resolve(context.request.spec().plan()));
  MP_ASSIGN_OR_RETURN(
      auto part, first ? ReadInput(spec, context) : LoadInput(spec, context));
  MP_ASSIGN_OR_RETURN(const Build build,
                      Build::Create(std::move(part), std::move(spec)));
  return first ? Prepare(build, context)
               : PlanRange(build, task.range(), task.format_version(), context);
}

}  // namespace meltpath::planner
