#include "services/planner/jobs/plan/scan_formats.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/formats/layer_codec.h"
#include "common/formats/obf.h"
#include "common/spec/scan_defaults.h"
#include "common/text/utf8.h"

namespace meltpath::planner {

absl::StatusOr<std::vector<ScanFormat>> ScanFormats(const v1::PlanSpec& spec) {
  std::vector<ScanFormat> formats;
  for (const std::string& name : spec.formats()) {
    if (name == "obp") continue;
    const ScanFormat* found = FindScanFormat(name);
    if (found == nullptr) {
      return Error(absl::StatusCode::kUnimplemented,
                   "this planner does not know the format \"{}\"", name);
    }
    formats.push_back(*found);
  }
  return formats;
}

std::string_view PackedPiece(const std::vector<ScanFormat>& formats) {
  const auto packed = std::find_if(
      formats.begin(), formats.end(),
      [](const ScanFormat& format) { return !format.in_pieces(); });
  return packed == formats.end() ? kLayersPiece : packed->file;
}

v1::PlanAssembly DescribeBuild(const Build& build) {
  const v1::PlanSpec& spec = build.spec();
  const int last = spec.has_last_layer()
                       ? std::min(spec.last_layer(), build.layers())
                       : build.layers();
  v1::PlanAssembly assembly;
  *assembly.mutable_spec() = spec;
  assembly.mutable_spec()->set_last_layer(last);
  const Box3& bounds = build.part().bounds;
  for (const double mm :
       {bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y})
    assembly.add_footprint_mm(mm);
  for (const auto& [number, label] : build.part().Labels()) {
    assembly.add_part_numbers(number);
    assembly.add_part_names(ValidUtf8(label));
  }
  assembly.add_heights_mm(build.TopMm(spec.first_layer() - 1));
  assembly.add_heights_mm(build.TopMm(last));
  int top = last;
  while (build.part().file && top > spec.first_layer() &&
         build.part().file->vectors(top - 1) == 0)
    --top;
  assembly.set_top_mm(build.TopMm(top));
  if (build.reorders())
    assembly.set_reordered_format(build.part().file->format());
  return assembly;
}

absl::StatusOr<ScanHeader> HeaderOf(const v1::PlanAssembly& assembly,
                                    const v1::SlicedInput* file,
                                    const TaskContext& context) {
  const v1::PlanSpec& spec = assembly.spec();
  const auto& xy = assembly.footprint_mm();
  ScanHeader header{
      .bounds = {{xy[0], xy[1], (spec.first_layer() - 1) * spec.layer_mm()},
                 {xy[2], xy[3], spec.last_layer() * spec.layer_mm()}},
      .layers = spec.last_layer() - spec.first_layer() + 1,
      .source = {.format = assembly.reordered_format(),
                 .ovf_job = assembly.ovf_job()},
      .beam = DefaultsOf(spec),
      .first_layer = spec.first_layer(),
      .top_mm = assembly.top_mm()};
  SetWriteOptions(spec, header);
  if (file != nullptr && !file->source().empty()) {
    MP_ASSIGN_OR_RETURN(header.source, UnpackSource(file->source()));
  }
  if (spec.has_preheat()) {
    MP_ASSIGN_OR_RETURN(header.preheat, context.ReadInput(spec.preheat()));
    MP_RETURN_IF_ERROR(At(spec.preheat().name(), CheckPreheat(header.preheat)));
  }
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

absl::StatusOr<ScanHeader> HeaderOf(const Build& build,
                                    const TaskContext& context) {
  const auto& file = build.part().file;
  return HeaderOf(DescribeBuild(build), file ? &*file : nullptr, context);
}

bool Writes(const v1::PlanSpec& spec, std::string_view format) {
  return std::count(spec.formats().begin(), spec.formats().end(), format) > 0;
}

bool WritesTracks(const v1::PlanSpec& spec) {
  return Writes(spec, "3dthesis") || Writes(spec, "additivefoam");
}

std::string ObpFileName(const Build& build, int layer) {
  const v1::PlanSpec& spec = build.spec();
  const bool only = spec.first_layer() == layer &&
                    (layer == build.layers() || layer == spec.last_layer());
  return only ? "plan.obp" : fmt::format("plan-{:05}.obp", layer);
}

}  // namespace meltpath::planner
