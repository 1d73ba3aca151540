#include "common/formats/obp_packets.h"

#include <algorithm>

#include "common/formats/delimited.h"
#include "common/formats/obp.pb.h"
#include "common/formats/obp_writer.h"
#include "common/formats/settings.h"
#include "common/geometry/segment_grid.h"
#include "common/text/numbers.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

// So many lines stand for a curve, or for a line whose speed changes.
constexpr int kObpPieces = 32;

Point PointAt(double x_um, double y_um) {
  return {Tidied(x_um / 1e3), Tidied(y_um / 1e3)};
}

Exposure ExposureWith(const obp::Beam& beam) {
  return {.power_w = Shortest(beam.power_w()),
          .sigma_mm = Tidied(beam.spot_size_um() / 1e3 / kFwhmPerSigma)};
}

// The beam accelerates evenly along the points.
template <typename Shape>
absl::StatusOr<std::vector<Exposure>> Along(const Ring& points,
                                            const Shape& shape,
                                            bool accelerates) {
  double length_mm = 0;
  for (size_t i = 1; i < points.size(); ++i)
    length_mm += Distance(points[i - 1], points[i]);
  std::vector<Exposure> pieces;
  if (length_mm == 0) return pieces;
  const double first_mm_s = shape.speed_um_s() / 1e3;
  const double last_mm_s =
      accelerates ? shape.end_speed_um_s() / 1e3 : first_mm_s;
  if (first_mm_s + last_mm_s == 0) return BadInput("a line has no speed");
  const auto speed_at = [&](double mm) {
    if (!accelerates) return first_mm_s;
    return std::sqrt(std::lerp(first_mm_s * first_mm_s, last_mm_s * last_mm_s,
                               std::min(mm / length_mm, 1.0)));
  };
  double done_mm = 0;
  for (size_t i = 1; i < points.size(); ++i) {
    const double mm = Distance(points[i - 1], points[i]);
    if (mm == 0) continue;
    Exposure& e = pieces.emplace_back(ExposureWith(shape.beam()));
    e.from = points[i - 1];
    e.to = points[i];
    e.duration_s = 2 * mm / (speed_at(done_mm) + speed_at(done_mm + mm));
    done_mm += mm;
  }
  return pieces;
}

absl::StatusOr<std::vector<Exposure>> ExposuresOf(const obp::Line& line,
                                                  bool accelerates) {
  const Point from = PointAt(line.x0_um(), line.y0_um());
  const Point to = PointAt(line.x1_um(), line.y1_um());
  Ring points = {from};
  for (int i = 1; accelerates && i < kObpPieces; ++i)
    points.push_back(Between(from, to, 1.0 * i / kObpPieces));
  points.push_back(to);
  return Along(points, line, accelerates);
}

absl::StatusOr<std::vector<Exposure>> ExposuresOf(const obp::Curve& curve,
                                                  bool accelerates) {
  Ring points;
  for (int i = 0; i <= kObpPieces; ++i) {
    Ring controls;
    for (const auto* p : {&curve.p0(), &curve.p1(), &curve.p2(), &curve.p3()})
      controls.push_back({p->x_um(), p->y_um()});
    // De Casteljau's construction.
    for (; controls.size() > 1; controls.pop_back()) {
      for (size_t k = 1; k < controls.size(); ++k)
        controls[k - 1] =
            Between(controls[k - 1], controls[k], 1.0 * i / kObpPieces);
    }
    points.push_back(PointAt(controls[0].x, controls[0].y));
  }
  return Along(points, curve, accelerates);
}

std::vector<Exposure> ExposuresOf(const obp::TimedPoints& points) {
  std::vector<Exposure> spots;
  Exposure e = ExposureWith(points.beam());
  e.kind = ExposureKind::kSpot;
  for (const obp::TimedPoints::Point& point : points.points()) {
    e.from = e.to = PointAt(point.x_um(), point.y_um());
    if (point.dwell_ns() > 0) e.duration_s = point.dwell_ns() / 1e9;
    if (e.duration_s > 0) spots.push_back(e);
  }
  return spots;
}

absl::StatusOr<std::vector<Exposure>> ExposuresOf(const obp::Packet& packet) {
  if (packet.has_line()) return ExposuresOf(packet.line(), false);
  if (packet.has_accelerating_line())
    return ExposuresOf(packet.accelerating_line(), true);
  if (packet.has_curve()) return ExposuresOf(packet.curve(), false);
  if (packet.has_accelerating_curve())
    return ExposuresOf(packet.accelerating_curve(), true);
  return ExposuresOf(packet.timed_points());
}

template <typename Shape>
bool HasUnknownFields(const Shape& shape) {
  return !shape.unknown_fields().empty() ||
         !shape.beam().unknown_fields().empty();
}

bool HasUnknownFields(const obp::Packet& packet) {
  const auto& points = packet.timed_points().points();
  return HasUnknownFields(packet.line()) ||
         packet.line().has_end_speed_um_s() ||
         HasUnknownFields(packet.timed_points()) ||
         std::any_of(points.begin(), points.end(), [](const auto& point) {
           return !point.unknown_fields().empty();
         });
}

// Whether the writer would fill the time before `next` with just that.
bool IsPlainJump(const Exposure& idle, const Exposure* last,
                 const Exposure& next) {
  const Exposure own = IdleBefore(next, last, idle.duration_s);
  return own.from == idle.from && own.to == idle.to &&
         own.sigma_mm == idle.sigma_mm;
}

}  // namespace

absl::Status ObpLayer::Add(Exposure e) {
  e.feature = packets_;
  e.start_s = now_s_;
  now_s_ += e.duration_s;
  if (e.power_w != 0) return AppendChecked(e, layer_);
  layer_.directives.back().pause_s += e.duration_s;
  return CheckRange("the time", now_s_, {0, kMaxLayerSeconds});
}

void ObpLayer::TakeSignal(const obp::Packet& packet, Directive& directive) {
  if (packet.has_metadata()) directive.name = "metadata packets";
  if (packet.has_restore_defaults() || packet.has_vendor_setup())
    directive.name = "set-up packets";
  if (packet.has_sync_point()) directive.name = "sync points";
  if (!packet.unknown_fields().empty()) directive.name = "unknown packets";
  if (HasUnknownFields(packet))
    directive.name = "unknown fields of lines or points";
  if (directive.name.empty() || packet.has_metadata()) return;
  // A line that is set high may start a picture, which needs what follows in
  // its order.
  const bool lasts =
      packet.sync_point().high() || !packet.unknown_fields().empty();
  directive.reach =
      lasts ? Directive::Reach::kRest : Directive::Reach::kRecords;
  AddName(directive.name, facts_.unmodelled);
}

absl::Status ObpLayer::Take(std::string_view bytes) {
  obp::Packet packet;
  MP_RETURN_IF_ERROR(ParseMessage(bytes, packet));
  int shapes = 0;
  for (const bool has :
       {packet.has_line(), packet.has_timed_points(), packet.has_curve(),
        packet.has_accelerating_line(), packet.has_accelerating_curve()})
    shapes += has ? 1 : 0;
  if (shapes > 1) return BadInput("a packet has several payloads");
  MP_ASSIGN_OR_RETURN(const std::vector<Exposure> exposures,
                      ExposuresOf(packet));
  const bool lit = !exposures.empty() && exposures[0].power_w != 0;
  const size_t before = layer_.exposures.size();
  const std::optional<Exposure> idle = std::exchange(idle_, std::nullopt);
  if (lit && idle &&
      IsPlainJump(*idle, before > 0 ? &layer_.exposures.back() : nullptr,
                  exposures[0]))
    layer_.directives.pop_back();

  Directive directive{.syntax = Syntax::kObp,
                      .before = before,
                      .covers = lit ? exposures.size() : 0};
  TakeSignal(packet, directive);
  const bool plain = directive.name.empty() &&
                     (packet.has_line() || packet.has_timed_points());
  if (lit && !plain && directive.name.empty())
    directive.name =
        packet.has_accelerating_line()
            ? "accelerating lines, which become short ones of even speed"
            : "curves, which become short lines";
  if (plain && !lit && !exposures.empty())
    directive.kind = Directive::Kind::kIdle;
  if (plain && !lit && exposures.size() == 1) idle_ = exposures[0];
  if (!plain || !lit || packet.has_timed_points()) {
    if (layer_.directives.size() >= kMaxVectorsPerLayer)
      return BadInput("the file has more packets than the limit of {}",
                      kMaxVectorsPerLayer);
    directive.bytes = bytes;
    layer_.directives.push_back(std::move(directive));
  }
  for (const Exposure& e : exposures) MP_RETURN_IF_ERROR(Add(e));
  packets_ += shapes;
  return absl::OkStatus();
}

ToolpathLayer ObpLayer::Finish() {
  for (Directive& directive : layer_.directives) {
    if (directive.pause_s > 0 && directive.before == layer_.exposures.size())
      directive.name = kLastPauseName;
  }
  return std::move(layer_);
}

}  // namespace meltpath
