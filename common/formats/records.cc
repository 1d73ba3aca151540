#include "common/formats/records.h"

#include "common/toolpath/feature.h"

namespace meltpath {

double SpeedMmS(const Exposure& e) {
  return e.duration_s > 0 ? Distance(e.from, e.to) / e.duration_s : 0;
}

bool SameSpeed(double a, double b) { return std::abs(a - b) <= 1e-9 * a; }

double StatedSpeedMmS(const ToolpathLayer& layer, const Exposure& e) {
  if (IsSpot(e)) return 0;
  const double stated_mm_s = layer.StyleOf(e).speed_mm_s;
  const double own_mm_s = SpeedMmS(e);
  return own_mm_s == 0 || SameSpeed(stated_mm_s, own_mm_s) ? stated_mm_s
                                                           : own_mm_s;
}

namespace {

// The record that starts at `start`, and ends at `limit` at the latest.
ScanRecord RecordAt(const ToolpathLayer& layer, const RecordRules& rules,
                    size_t start, size_t limit) {
  const std::vector<Exposure>& all = layer.exposures;
  const Exposure& first = all[start];
  const Style& style = layer.StyleOf(first);
  const bool joined =
      !IsSpot(first) &&
      (style.shape == RecordShape::kAny ? first.kind == ExposureKind::kContour
                                        : style.shape != RecordShape::kLines);
  const bool whole = rules.stays_whole != nullptr && rules.stays_whole(style);
  double speed_mm_s = StatedSpeedMmS(layer, first);
  size_t end = start + 1;
  for (; end < limit; ++end) {
    const Exposure& e = all[end];
    const Style& own = layer.StyleOf(e);
    if (e.feature != first.feature || e.laser != first.laser ||
        own.part != style.part || own.shape != style.shape ||
        (joined && e.from != all[end - 1].to) ||
        (!rules.pauses_s.empty() && rules.pauses_s[end] > 0))
      break;
    if (whole) continue;
    const double own_mm_s = StatedSpeedMmS(layer, e);
    if (e.kind != first.kind || e.style != first.style ||
        e.power_w != first.power_w || IsSpot(e) != IsSpot(first) ||
        (IsSpot(e) && e.duration_s != first.duration_s) ||
        (own_mm_s > 0 && speed_mm_s > 0 && !SameSpeed(speed_mm_s, own_mm_s)))
      break;
    if (speed_mm_s == 0) speed_mm_s = own_mm_s;
  }
  return {{&first, end - start}, style, joined, speed_mm_s};
}

}  // namespace

void ForEachRecord(
    const ToolpathLayer& layer, const RecordRules& rules,
    const std::function<void(const ScanRecord&)>& visit,
    const std::function<void(const Directive&)>& visit_directive) {
  size_t next = 0;
  const auto visit_until = [&](size_t limit) {
    while (next < limit) {
      const ScanRecord record = RecordAt(layer, rules, next, limit);
      visit(record);
      next += record.exposures.size();
    }
  };
  for (const Directive& directive : layer.directives) {
    // One that lies among the exposures of another is a part of that other.
    if (directive.syntax != rules.syntax || directive.before < next) continue;
    visit_until(directive.before);
    visit_directive(directive);
    next += directive.covers;
  }
  visit_until(layer.exposures.size());
}

}  // namespace meltpath
