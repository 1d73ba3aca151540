#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "meltpath/v1/evidence.pb.h"
#include "services/planner/jobs/plan/edge_planner.h"
#include "services/planner/jobs/plan/layer_reader.h"
#include "services/planner/task/build.h"
#include "services/planner/task/remote_heat.h"
#include "services/planner/task/strata.h"
#include "services/planner/task/task_context.h"

namespace meltpath::planner {

struct PlannedLayer : UnorderedLayer {
  Order order;
  ToolpathLayer toolpath;
  v1::LayerResult result;
  std::vector<std::string> warnings;
  std::optional<v1::LayerEvidence> evidence;
  double waited_s = 0;
  // Whether it was re-ordered, and found to have the vectors of the input.
  bool verified = false;
};

// The pipeline of every plan: it reads a layer, orders its features, checks the
// result and sets its beam. A layer's plan does not depend on which others were
// planned before it.
class LayerPlanner {
 public:
  LayerPlanner(const Build& build, const TaskContext& context);

  // A layer with nothing to order gives no evidence.
  // `progress` takes the share of a slow layer that is done.
  absl::StatusOr<PlannedLayer> Plan(
      int layer, bool with_evidence,
      const std::function<void(double)>& progress);

 private:
  absl::StatusOr<UnorderedLayer> Read(int layer);
  absl::StatusOr<OrderChoice> Choose(const LayerScan& scan,
                                     const OrderRules& rules,
                                     PlannedLayer& planned);
  absl::Status Record(const LayerScan& scan, const OrderChoice& choice,
                      bool with_evidence, PlannedLayer& planned);
  absl::Status SetBeam(const LayerScan& scan,
                       const std::function<void(double)>& progress,
                       PlannedLayer& planned);

  const Build& build_;
  const TaskContext& context_;
  LayerReader layers_;
  StrataSource strata_;
  RemoteHeat heat_;
  EdgePlanner edges_;
};

}  // namespace meltpath::planner
