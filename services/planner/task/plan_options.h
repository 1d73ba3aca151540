#pragma once

#include "common/material/material.h"
#include "meltpath/v1/plan.pb.h"
#include "services/planner/powder_bed/features/find_features.h"
#include "services/planner/powder_bed/features/hatch_plate.h"
#include "services/planner/powder_bed/order/choose_order.h"

namespace meltpath::planner {

enum class EdgeMethod { kNone, kReturnTime, kBuildUp };

// A resolved plan spec, as the methods take it. Build adds what changes from
// layer to layer.
struct PlanOptions {
  explicit PlanOptions(const v1::PlanSpec& spec);

  Material material;
  PlateOptions plate;
  SkinOptions skins;
  // Whether the start of contours moves from layer to layer.
  bool moving_start;
  FindOptions finding;
  OrderOptions ordering;
  OrderLimits limits;
  // Whether the order is judged by the deformation that it causes, too.
  bool deformation;
  EdgeMethod edges;
};

}  // namespace meltpath::planner
