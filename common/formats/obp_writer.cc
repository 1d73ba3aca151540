#include "common/formats/obp_writer.h"

#include <cmath>
#include <cstdint>

#include "common/formats/delimited.h"
#include "common/formats/obp.pb.h"
#include "common/formats/records.h"

namespace meltpath {
namespace {

constexpr double kUmPerMm = 1e3;
constexpr double kNsPerS = 1e9;
// The speeds that machines' own files have, in µm/s.
constexpr double kSlowest = 1e5;
constexpr double kFastest = 1e8;

void SetBeam(const Exposure& e, obp::Beam& beam) {
  beam.set_spot_size_um(kUmPerMm * kFwhmPerSigma * e.sigma_mm);
  beam.set_power_w(e.power_w);
}

void AppendLine(const Exposure& e, std::string& out) {
  obp::Packet packet;
  obp::Line& line = *packet.mutable_line();
  SetBeam(e, *line.mutable_beam());
  line.set_x0_um(kUmPerMm * e.from.x);
  line.set_y0_um(kUmPerMm * e.from.y);
  line.set_x1_um(kUmPerMm * e.to.x);
  line.set_y1_um(kUmPerMm * e.to.y);
  const double speed_um_s = kUmPerMm * Distance(e.from, e.to) / e.duration_s;
  line.set_speed_um_s(std::max<int64_t>(std::llround(speed_um_s), 1));
  AppendDelimited(packet, "", out);
}

void AppendDwell(const Exposure& e, std::string& out) {
  int64_t left_ns = std::llround(kNsPerS * e.duration_s);
  // A time of 0 would stand for the previous point's.
  if (left_ns == 0) return;
  obp::Packet packet;
  obp::TimedPoints& points = *packet.mutable_timed_points();
  SetBeam(e, *points.mutable_beam());
  for (; left_ns > 0; left_ns -= UINT32_MAX) {
    obp::TimedPoints::Point& point = *points.add_points();
    point.set_x_um(kUmPerMm * e.to.x);
    point.set_y_um(kUmPerMm * e.to.y);
    point.set_dwell_ns(std::min<int64_t>(left_ns, UINT32_MAX));
  }
  AppendDelimited(packet, "", out);
}

void AppendExposure(const Exposure& e, std::string& out) {
  (HasLength(e) ? AppendLine : AppendDwell)(e, out);
}

}  // namespace

Exposure IdleBefore(const Exposure& next, const Exposure* last,
                    double seconds) {
  const double speed =
      last == nullptr ? 0 : kUmPerMm * Distance(last->to, next.from) / seconds;
  // The margins cover a speed that a file has rounded.
  const bool moves = speed >= 0.999 * kSlowest && speed <= 1.001 * kFastest;
  return {.from = moves ? last->to : next.from,
          .to = next.from,
          .duration_s = seconds,
          .sigma_mm = next.sigma_mm};
}

void AppendObpLayer(const ToolpathLayer& layer, std::string& out) {
  const std::vector<Exposure>& all = layer.exposures;
  // What directives have spent of the time before the next exposure.
  double spent_s = 0;
  const auto append_idle = [&](size_t i) {
    const Exposure* last = i > 0 ? &all[i - 1] : nullptr;
    const double idle_s = all[i].start_s - (i > 0 ? last->end_s() : 0) -
                          std::exchange(spent_s, 0);
    if (idle_s >= 0.5 / kNsPerS)
      AppendExposure(IdleBefore(all[i], last, idle_s), out);
  };
  ForEachRecord(
      layer, {Syntax::kObp},
      [&](const ScanRecord& record) {
        for (const Exposure& e : record.exposures) {
          append_idle(&e - all.data());
          AppendExposure(e, out);
        }
      },
      [&](const Directive& directive) {
        if (directive.covers > 0) append_idle(directive.before);
        AppendDelimited(directive.bytes, out);
        spent_s += directive.pause_s;
      });
}

}  // namespace meltpath
