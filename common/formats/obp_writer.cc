// The file is a run of Protobuf messages, each after its length.

#include "common/formats/obp_writer.h"

#include <cmath>
#include <cstdint>

#include "common/formats/wire_message.h"

namespace meltpath {
namespace {

constexpr double kUmPerMm = 1e3;
constexpr double kNsPerS = 1e9;
// The speeds that machines' own files have, in µm/s.
constexpr double kSlowest = 1e5;
constexpr double kFastest = 1e8;

WireWriter Place(int first_field, Point p) {
  return WireWriter()
      .Fixed(first_field, kUmPerMm * p.x)
      .Fixed(first_field + 1, kUmPerMm * p.y);
}

WireWriter WithBeam(const Exposure& e) {
  return WireWriter().Nested(
      1, WireWriter()
             .Fixed<float>(1, kUmPerMm * kFwhmPerSigma * e.sigma_mm)
             .Fixed<float>(2, e.power_w));
}

void AppendLine(const Exposure& e, std::string& out) {
  const double speed = kUmPerMm * Distance(e.from, e.to) / e.duration_s;
  WireWriter()
      .Nested(kObpLinePacket,
              WithBeam(e)
                  .Raw(Place(2, e.from).bytes())
                  .Raw(Place(4, e.to).bytes())
                  .Varint(6, std::max<int64_t>(std::llround(speed), 1)))
      .AppendTo(out);
}

void AppendDwell(const Exposure& e, std::string& out) {
  int64_t left_ns = std::llround(kNsPerS * e.duration_s);
  // A time of 0 would stand for the previous point's.
  if (left_ns == 0) return;
  WireWriter points = WithBeam(e);
  for (; left_ns > 0; left_ns -= UINT32_MAX) {
    points.Nested(
        2, Place(1, e.to).Varint(3, std::min<int64_t>(left_ns, UINT32_MAX)));
  }
  WireWriter().Nested(kObpPointsPacket, points).AppendTo(out);
}

}  // namespace

void AppendObpLayer(const ToolpathLayer& layer, std::string& out) {
  const Exposure* last = nullptr;
  for (const Exposure& e : layer.exposures) {
    const Exposure idle{
        .from = last != nullptr ? last->to : e.from,
        .to = e.from,
        .duration_s = e.start_s -
                      (last != nullptr ? last->start_s + last->duration_s : 0),
        .sigma_mm = e.sigma_mm};
    if (idle.duration_s > 0) {
      const double speed =
          kUmPerMm * Distance(idle.from, idle.to) / idle.duration_s;
      (speed >= kSlowest && speed <= kFastest ? AppendLine : AppendDwell)(idle,
                                                                          out);
    }
    (e.from == e.to ? AppendDwell : AppendLine)(e, out);
    last = &e;
  }
}

}  // namespace meltpath
