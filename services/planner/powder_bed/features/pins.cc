#include "services/planner/powder_bed/features/pins.h"

#include <algorithm>

#include "common/base/median.h"
#include "common/formats/records.h"
#include "common/toolpath/chains.h"
#include "common/toolpath/timeline.h"

namespace meltpath::planner {
namespace {

// Files that give times round them, and so the speeds.
constexpr double kSameSpeed = 0.02;
// A shorter pause is a scanner's turn.
constexpr double kLeastStopS = 0.005;

// The share of the lines' length that is parallel to the longest.
double ParallelShare(std::span<const Exposure> lines) {
  const auto length = [](const Exposure& e) { return Distance(e.from, e.to); };
  const Exposure& longest = *std::max_element(
      lines.begin(), lines.end(),
      [&](const auto& a, const auto& b) { return length(a) < length(b); });
  double all_mm = 0;
  double parallel_mm = 0;
  for (const Exposure& e : lines) {
    const double cross = (e.to.x - e.from.x) * (longest.to.y - longest.from.y) -
                         (e.to.y - e.from.y) * (longest.to.x - longest.from.x);
    all_mm += length(e);
    parallel_mm +=
        std::abs(cross) < 0.1 * length(e) * length(longest) ? length(e) : 0;
  }
  return parallel_mm / all_mm;
}

bool IsStraight(std::span<const Exposure> lines) {
  double mm = 0;
  for (const Exposure& e : lines) mm += Distance(e.from, e.to);
  return Distance(lines.front().from, lines.back().to) > (1 - 1e-6) * mm;
}

void PinJoined(const ToolpathLayer& layer, size_t begin, size_t end,
               bool may_move, Pins& pins) {
  const std::vector<Exposure>& all = layer.exposures;
  const auto first =
      std::find_if(all.begin() + begin, all.begin() + end, HasLength);
  for (size_t i = begin; may_move && i < end; ++i)
    may_move = first != all.begin() + end && !pins.fixed[i] &&
               SharesBeam(layer, *first, all[i]);
  if (may_move && HasLength(all[begin])) {
    std::fill(pins.glued.begin() + begin + 1, pins.glued.begin() + end, true);
  } else {
    std::fill(pins.fixed.begin() + begin, pins.fixed.begin() + end, true);
  }
}

void PinGoverned(const ToolpathLayer& layer, Pins& pins) {
  const std::vector<Exposure>& all = layer.exposures;
  // All below it have been dealt with.
  size_t done = 0;
  for (const Directive& directive : layer.directives) {
    size_t begin = std::max(directive.before, done);
    size_t end = directive.reach == Directive::Reach::kRest
                     ? all.size()
                     : directive.before + directive.covers;
    if (directive.reach != Directive::Reach::kPlace &&
        directive.before >= done) {
      while (begin > done &&
             all[begin - 1].feature == all[directive.before - 1].feature)
        --begin;
      while (end < all.size() &&
             all[end].feature == all[directive.before].feature)
        ++end;
    }
    for (size_t i = begin; i < end; ++i) {
      pins.governed[i] = !pins.fixed[i];
      pins.fixed[i] = true;
    }
    if (end > begin) done = end;
  }
}

// The most by which an order can change a laser's time.
PerLaser<double> Leeways(const Arrangement& arrangement) {
  const ToolpathLayer& layer = arrangement.layer;
  Box box;
  for (const Exposure& e : layer.exposures) {
    box.Add(e.from);
    box.Add(e.to);
  }
  PerLaser<double> leeways_s;
  for (const FeatureSpan& span : arrangement.features) {
    Exposure from = layer.exposures[span.begin];
    Exposure to = from;
    from.to = box.min;
    to.from = box.max;
    leeways_s[from.laser] +=
        2 * GapSeconds(layer, arrangement.jump_mm_s, from, to);
  }
  return leeways_s;
}

}  // namespace

bool SharesBeam(const ToolpathLayer& layer, const Exposure& first,
                const Exposure& next) {
  if (next.kind != first.kind || next.laser != first.laser ||
      next.power_w != first.power_w || next.sigma_mm != first.sigma_mm ||
      std::abs(Distance(next.from, next.to) / SpeedMmS(first) -
               next.duration_s) > kSameSpeed * next.duration_s + 2e-6)
    return false;
  if (next.style == first.style) return true;
  const Style& a = layer.StyleOf(first);
  const Style& b = layer.StyleOf(next);
  return a.settings == b.settings && a.role == b.role && a.motion == b.motion &&
         a.has_power == b.has_power && a.has_speed == b.has_speed;
}

Pins FindPins(const ToolpathLayer& layer) {
  const std::vector<Exposure>& all = layer.exposures;
  const std::vector<bool> none(all.size());
  Pins pins{none, none, none};
  for (size_t i = 0; i < all.size(); ++i)
    pins.fixed[i] = !IsHatch(all[i].kind) || all[i].power_w == 0;
  PinGoverned(layer, pins);
  for (size_t begin = 0, end = 1; begin < all.size(); begin = end++) {
    if (!layer.StyleOf(all[begin]).joined()) continue;
    while (end < all.size() && all[end].feature == all[begin].feature) ++end;
    PinJoined(layer, begin, end, true, pins);
  }
  for (Chain chain : FindChains(layer)) {
    const std::span lines(all.data() + chain.begin, chain.end - chain.begin);
    if (!chain.closed && IsStraight(lines)) continue;
    const bool fills =
        !chain.closed && (layer.StyleOf(all[chain.begin]).joined() ||
                          ParallelShare(lines) > 0.8);
    // A polyline may go on past a loop.
    while (chain.begin > 0 && pins.glued[chain.begin]) --chain.begin;
    while (chain.end < all.size() && pins.glued[chain.end]) ++chain.end;
    std::fill(pins.glued.begin() + chain.begin, pins.glued.begin() + chain.end,
              false);
    PinJoined(layer, chain.begin, chain.end, fills, pins);
  }
  return pins;
}

void FindStops(Arrangement& arrangement) {
  const ToolpathLayer& layer = arrangement.layer;
  const std::vector<Exposure>& all = layer.exposures;
  std::vector<double>& pauses_s = arrangement.pauses_s;
  pauses_s =
      PausesOf(layer, layer.directives.empty() ? Syntax::kNone
                                               : layer.directives[0].syntax);
  // A pause before most marks is a part of their rhythm, however long it is.
  double least_s = kLeastStopS;
  if (std::any_of(pauses_s.begin(), pauses_s.end(),
                  [](double seconds) { return seconds > kLeastStopS; }))
    least_s = std::max(least_s, 2 * Median(pauses_s));
  PerLaser<bool> started;
  auto directive = layer.directives.begin();
  for (size_t i = 0; i < all.size(); ++i) {
    for (; directive != layer.directives.end() && directive->before == i;
         ++directive)
      arrangement.stops.push_back({i, directive->laser, directive->pause_s});
    const bool first = !std::exchange(started[all[i].laser], true);
    if (pauses_s[i] > (first ? 0 : least_s))
      arrangement.stops.push_back(
          {i, all[i].laser, std::exchange(pauses_s[i], 0)});
  }
}

int PinSynchronised(Arrangement& arrangement, std::vector<double> moments_s) {
  const std::vector<Exposure>& all = arrangement.layer.exposures;
  PerLaser<double> ends_s;
  PerLaser<bool> paused;
  auto stop = arrangement.stops.begin();
  for (size_t i = 0; i < all.size(); ++i) {
    for (; stop != arrangement.stops.end() && stop->before == i; ++stop)
      paused[stop->laser] |= stop->seconds > 0;
    if (std::exchange(paused[all[i].laser], false))
      moments_s.push_back(all[i].start_s);
    ends_s[all[i].laser] = all[i].end_s();
  }
  arrangement.synchronised = !moments_s.empty();
  std::sort(moments_s.begin(), moments_s.end());
  PerLaser<double> leeways_s = Leeways(arrangement);
  int fixed = 0;
  for (FeatureSpan& span : arrangement.features) {
    const Exposure& first = all[span.begin];
    const auto next =
        std::upper_bound(moments_s.begin(), moments_s.end(), first.start_s);
    span.fixed = next != moments_s.end() &&
                 *next < ends_s[first.laser] + leeways_s[first.laser];
    fixed += span.fixed ? 1 : 0;
  }
  return fixed;
}

}  // namespace meltpath::planner
