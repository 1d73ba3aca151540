// A part on the base, cut into layers as a spec asks.

#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "meltpath/v1/plan.pb.h"
#include "services/planner/task/plan_options.h"
#include "services/planner/task/sliced_part.h"

namespace meltpath::planner {

// Layers count from 1, and layer 1 starts at the part's lowest point. A file
// that is sliced already has its own.
class Build {
 public:
  // `spec` is resolved. Refuses a part that gives no
  // layers, or too many.
  static absl::StatusOr<Build> Create(std::shared_ptr<const SlicedPart> part,
                                      v1::PlanSpec spec);

  const v1::PlanSpec& spec() const { return spec_; }
  const PlanOptions& options() const { return options_; }
  const SlicedPart& part() const { return *part_; }
  // Those whose middle lies within the part's height.
  int layers() const { return layers_; }

  // Whether the input has hatches, whose order alone is open.
  bool reorders() const { return part_->file && part_->file->hatched(); }
  // Whether it is one mesh that is no support, and only the cap limits the
  // order.
  bool steady() const {
    return part_->bodies.size() == 1 && !part_->bodies[0].support &&
           !options_.limits.gas_flow_deg && !options_.limits.timed();
  }

  // Above the base. Layer 0 ends where layer 1 starts.
  double TopMm(int layer) const;
  // Of `count` layers, of which `layer` is the highest.
  double ThicknessMm(int layer, int count) const;
  // Whether the layer rests on the base. A file is taken to go straight down
  // from its first layer.
  bool OnPlate(int layer) const;
  // In the meshes' own coordinates.
  double MiddleMm(int layer) const {
    return part_->bounds.min.z + (layer - 0.5) * spec_.layer_mm();
  }

  // Through the middle of the layer.
  MeshSlice Slice(int layer) const;

  HatchOptions Hatching(int layer) const;
  OrderOptions Ordering(int layer) const;
  const Beam& beam() const { return options_.plate.beam; }

 private:
  Build(std::shared_ptr<const SlicedPart> part, v1::PlanSpec spec, int layers)
      : part_(std::move(part)),
        spec_(std::move(spec)),
        options_(spec_),
        layers_(layers) {}

  std::shared_ptr<const SlicedPart> part_;
  v1::PlanSpec spec_;
  PlanOptions options_;
  int layers_;
};

}  // namespace meltpath::planner
