#include "common/formats/track_writer.h"

#include <fmt/format.h>

#include "common/text/numbers.h"

namespace meltpath {

void AppendTrackLayer(const ToolpathLayer& layer, double mm_per_unit,
                      double w_per_unit, std::string& out) {
  const auto row = [&](int mode, Point to, double power_w, double pace) {
    out += fmt::format("{}\t{:.12g}\t{:.12g}\t{:.12g}\t{:.12g}\t{:.12g}\n",
                       mode, to.x / mm_per_unit, to.y / mm_per_unit,
                       layer.z_mm / mm_per_unit, power_w / w_per_unit, pace);
  };
  const Exposure* last = nullptr;
  for (const Exposure& e : layer.exposures) {
    const double idle_s =
        Tidied(1e3 * (e.start_s - (last == nullptr ? 0 : last->end_s()))) / 1e3;
    if (last == nullptr || last->to != e.from || idle_s > 0)
      row(1, e.from, 0, idle_s > 0 ? idle_s : 0);
    const bool spot = e.from == e.to;
    row(spot ? 1 : 0, e.to, e.power_w,
        spot ? e.duration_s : Distance(e.from, e.to) / e.duration_s / 1000);
    last = &e;
  }
}

}  // namespace meltpath
