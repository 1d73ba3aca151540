#include "common/toolpath/beam_pose.h"

#include <algorithm>

namespace meltpath {

BeamPose BeamAt(const std::vector<Exposure>& path, double t_s) {
  // At the very moment of a jump, the pool is still at the old place.
  const auto next = std::partition_point(
      path.begin() + 1, path.end(),
      [&](const auto& e) { return e.start_s < t_s * (1 - 1e-12); });
  // Of several lasers, one that is on goes before one that has started later.
  const auto last = std::make_reverse_iterator(next);
  const auto lit = std::find_if(last, path.rend(), [&](const Exposure& e) {
    return e.end_s() >= t_s * (1 - 1e-12);
  });
  const Exposure& e = lit == path.rend() ? *last : *lit;
  const double length_mm = Distance(e.from, e.to);
  if (length_mm == 0) return {e.from, {1, 0}, e.sigma_mm};
  const Point along{e.to.x - e.from.x, e.to.y - e.from.y};
  const double share = std::clamp((t_s - e.start_s) / e.duration_s, 0.0, 1.0);
  return {{e.from.x + share * along.x, e.from.y + share * along.y},
          {along.x / length_mm, along.y / length_mm},
          e.sigma_mm};
}

}  // namespace meltpath
