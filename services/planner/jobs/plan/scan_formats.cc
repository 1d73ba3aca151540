#include <algorithm>

#include "common/base/status.h"
#include "services/planner/jobs/plan/plan_job.h"

namespace meltpath::planner {

absl::StatusOr<std::vector<FirstFormat>> ScanFormats(const v1::PlanSpec& spec) {
  std::vector<FirstFormat> formats;
  for (const std::string& name : spec.formats()) {
    if (name == "obp") continue;
    const FirstFormat* found = FindFirstFormat(name);
    if (found == nullptr) {
      return Error(absl::StatusCode::kUnimplemented,
                   "this planner does not know the format \"{}\"", name);
    }
    formats.push_back(*found);
  }
  return formats;
}

ScanHeader HeaderOf(const v1::PlanAssembly& assembly) {
  const v1::PlanSpec& spec = assembly.spec();
  const auto& xy = assembly.footprint_mm();
  ScanHeader header{
      .bounds = {{xy[0], xy[1], (spec.first_layer() - 1) * spec.layer_mm()},
                 {xy[2], xy[3], spec.last_layer() * spec.layer_mm()}},
      .layers = spec.last_layer() - spec.first_layer() + 1,
      .source = {.ovf_job = assembly.ovf_job()},
      .beam = {spec.power_w()}};
  if (assembly.heights_mm_size() == 2) {
    header.bounds.min.z = assembly.heights_mm(0);
    header.bounds.max.z = assembly.heights_mm(1);
  }
  for (int i = 0;
       i < std::min(assembly.part_numbers_size(), assembly.part_names_size());
       ++i)
    header.parts[assembly.part_numbers(i)] = assembly.part_names(i);
  // An earlier release's task names none.
  if (header.parts.empty()) header.parts[1] = spec.part().name();
  return header;
}

bool WritesObp(const v1::PlanSpec& spec) {
  return std::count(spec.formats().begin(), spec.formats().end(), "obp") > 0;
}

std::string ObpFileName(const Build& build, int layer) {
  const v1::PlanSpec& spec = build.spec();
  const bool only = spec.first_layer() == layer &&
                    (layer == build.layers() || layer == spec.last_layer());
  return only ? "plan.obp" : fmt::format("plan-{:05}.obp", layer);
}

}  // namespace meltpath::planner
