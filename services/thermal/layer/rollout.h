// Runs a whole order on the layer model.

#pragma once

#include <functional>
#include <limits>
#include <span>

#include "absl/status/status.h"
#include "common/toolpath/front.h"
#include "common/toolpath/order_trace.h"
#include "services/thermal/layer/surface.h"

namespace meltpath::thermal {

// OK if `features` are different features of the model.
absl::Status CheckFeatures(const LayerModel& model,
                           std::span<const int> features);

// OK if `order` has each feature once.
absl::Status CheckOrder(const LayerModel& model, std::span<const int> order);

// Scores an order from the sums that `scan` gives for each feature and its end,
// in the order of time.
OrderTrace Trace(const LayerModel& model, Order order,
                 const std::function<SurfaceSums(int, double)>& scan);

// `order` has passed CheckOrder.
OrderTrace Evaluate(const LayerModel& model, Order order);

// Takes, each time, the feature that leaves the least variance. Of those that
// `front` allows, it considers only those within `reach_mm` of the last, or
// else the nearest. Of several lasers, the one that is free first chooses next.
Order GreedyOrder(const LayerModel& model,
                  double reach_mm = std::numeric_limits<double>::infinity(),
                  const Front& front = {});

}  // namespace meltpath::thermal
