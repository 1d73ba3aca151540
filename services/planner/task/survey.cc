#include "services/planner/task/survey.h"

#include <tbb/parallel_for.h>

#include "common/base/status.h"

namespace meltpath::planner {

int Survey::Overhang() const {
  double most_growth = 0;
  int overhang = Largest();
  for (int layer = first + 1; layer <= last; ++layer) {
    const double growth = area(layer) - 1.01 * area(layer - 1);
    if (growth > most_growth) {
      most_growth = growth;
      overhang = layer;
    }
  }
  return overhang;
}

std::vector<int> Survey::SolidLayers() const {
  std::vector<int> solid;
  for (int layer = first; layer <= last; ++layer) {
    if (area(layer) > 0) solid.push_back(layer);
  }
  return solid;
}

std::set<int> Survey::TellingLayers() const {
  const std::vector<int> solid = SolidLayers();
  if (solid.empty()) return {};
  return {Largest(), Overhang(), solid[solid.size() / 2],
          solid[solid.size() * 9 / 10]};
}

absl::StatusOr<Survey> SurveyLayers(const Build& build,
                                    const TaskContext& context,
                                    std::vector<std::string>& warnings) {
  const v1::PlanSpec& spec = build.spec();
  Survey survey{spec.first_layer(), build.layers()};
  if (survey.first > build.layers()) {
    return BadInput("first_layer is {}, but the part has {} layers of {} mm",
                    survey.first, build.layers(), spec.layer_mm());
  }
  if (spec.has_last_layer() && spec.last_layer() > build.layers()) {
    warnings.push_back(fmt::format(
        "Layers up to {} were asked for, but the part ends at layer {}.",
        spec.last_layer(), build.layers()));
  } else if (spec.has_last_layer()) {
    survey.last = spec.last_layer();
  }
  survey.areas_mm2.resize(survey.last - survey.first + 1);
  tbb::parallel_for(survey.first, survey.last + 1, [&](int layer) {
    if (context.stop.stop_requested()) return;
    survey.areas_mm2[layer - survey.first] = Area(build.Slice(layer).region);
  });
  MP_RETURN_IF_ERROR(context.CheckStop());
  // A file may run its beam without power, and is still written again.
  if (survey.area(survey.Largest()) <= 0 && !build.reorders()) {
    return BadInput("layers {} to {} hold no solid", survey.first, survey.last);
  }
  return survey;
}

}  // namespace meltpath::planner
