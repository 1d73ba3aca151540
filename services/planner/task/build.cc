#include "services/planner/task/build.h"

#include <cmath>
#include <utility>

#include "common/base/limits.h"
#include "common/base/median.h"
#include "common/base/status.h"
#include "common/wire/layer_wire.h"

namespace meltpath::planner {
namespace {

// Gives the number of layers, and puts the file's own first layer and thickness
// in the spec.
absl::StatusOr<int> LayersOfFile(const v1::SlicedInput& file,
                                 v1::PlanSpec& spec) {
  if (spec.has_last_layer() && spec.last_layer() < file.chunks(0)) {
    return BadInput("{}: last_layer is {}, but the file starts at layer {}",
                    spec.part().name(), spec.last_layer(), file.chunks(0));
  }
  spec.set_first_layer(std::max(spec.first_layer(), file.chunks(0)));
  std::vector<double> steps_mm;
  for (int i = 1; i < file.tops_mm_size(); ++i)
    steps_mm.push_back(file.tops_mm(i) - file.tops_mm(i - 1));
  if (!steps_mm.empty())
    spec.set_layer_mm(
        std::clamp(std::round(Median(steps_mm) * 1e6) / 1e6, 0.001, 5.0));
  return file.tops_mm_size();
}

absl::StatusOr<int> LayersOfMesh(double height_mm, const v1::PlanSpec& spec) {
  // The margin leaves out a layer whose middle is the part's top face.
  const double layers = std::floor(height_mm / spec.layer_mm() + 0.5 - 1e-4);
  if (layers < 1) {
    return BadInput(
        "{}: the part is {:.4g} mm high, no more than half of layer_mm {}; "
        "check its units",
        spec.part().name(), height_mm, spec.layer_mm());
  }
  if (layers > kMaxLayers) {
    return BadInput(
        "{}: {:.6g} mm at layer_mm {} makes {} layers, and the limit is {}",
        spec.part().name(), height_mm, spec.layer_mm(), layers, kMaxLayers);
  }
  return layers;
}

}  // namespace

absl::StatusOr<Build> Build::Create(std::shared_ptr<const SlicedPart> part,
                                    v1::PlanSpec spec) {
  MP_ASSIGN_OR_RETURN(const int layers,
                      part->file ? LayersOfFile(*part->file, spec)
                                 : LayersOfMesh(part->bounds.size().z, spec));
  Build build(std::move(part), std::move(spec), layers);
  const bool edges = build.options_.edges != EdgeMethod::kNone;
  const std::string& name = build.spec_.part().name();
  if (build.reorders() && (build.spec_.has_tuning() || edges)) {
    return BadInput(
        "{}: it has hatches, which a plan only re-orders; leave out edges and "
        "tuning, or use the job tune",
        name);
  }
  if (!build.steady() && edges)
    return BadInput("{}: edges needs a single mesh without supports", name);
  return build;
}

double Build::TopMm(int layer) const {
  // Rounded, so that the third layer of 0.05 mm ends at 0.15.
  if (!part_->file) return std::round(layer * spec_.layer_mm() * 1e6) / 1e6;
  const auto& tops_mm = part_->file->tops_mm();
  return layer > 0 ? tops_mm[layer - 1] : std::min(0.0, tops_mm[0]);
}

double Build::ThicknessMm(int layer, int count) const {
  const double own_mm = part_->file ? TopMm(layer) - TopMm(layer - count) : 0;
  return own_mm >= 0.001 ? own_mm : count * spec_.layer_mm();
}

bool Build::OnPlate(int layer) const {
  // Some files start with an empty layer of no thickness.
  return layer <= (part_->file ? part_->file->chunks(0) : 1) ||
         TopMm(layer - 1) <= TopMm(0);
}

MeshSlice Build::Slice(int layer) const {
  if (!part_->file) return part_->Slice(MiddleMm(layer));
  // Below its first layer, a file is taken to go straight down.
  return {FromProto(
              part_->file->solids(std::max(layer, part_->file->chunks(0)) - 1))
              .value_or(Region())};
}

HatchOptions Build::Hatching(int layer) const {
  HatchOptions options = options_.plate.hatching;
  options.angle_deg =
      std::fmod(spec_.angle_deg() + (layer - 1) * spec_.rotate_deg(), 360);
  // Steps of the golden ratio keep a start away from all the recent ones.
  if (options_.moving_start)
    options.contour_start = (layer - 1) * std::numbers::phi;
  return options;
}

OrderOptions Build::Ordering(int layer) const {
  OrderOptions options = options_.ordering;
  // The search adds a section's number, which stays below 2^12.
  options.seed =
      (uint64_t{spec_.seed()} << 32) + (static_cast<uint64_t>(layer) << 12);
  return options;
}

}  // namespace meltpath::planner
