#include "common/toolpath/timeline.h"

#include <algorithm>

namespace meltpath {
namespace {

// Whether the mirrors leave the path between two marks that join.
bool SwingsOut(const Motion& motion, const Exposure& a, const Exposure& b) {
  const double dot = (a.to.x - a.from.x) * (b.to.x - b.from.x) +
                     (a.to.y - a.from.y) * (b.to.y - b.from.y);
  return dot <
         motion.corner_cosine * Distance(a.from, a.to) * Distance(b.from, b.to);
}

}  // namespace

double GapSeconds(const ToolpathLayer& layer, double jump_mm_s,
                  const Exposure& previous, const Exposure& next) {
  const Motion& before = layer.StyleOf(previous).motion;
  const Motion& motion = layer.StyleOf(next).motion;
  const double sky_s = before.run_out_s + motion.run_in_s;
  if (previous.to == next.from) {
    if (!HasLength(previous) || !HasLength(next)) return 0;
    return sky_s > 0 && SwingsOut(motion, previous, next)
               ? sky_s
               : motion.polygon_delay_s;
  }
  if (motion.jump_mm_s > 0) jump_mm_s = motion.jump_mm_s;
  const double jump_s =
      jump_mm_s > 0 ? Distance(previous.to, next.from) / jump_mm_s : 0;
  return std::max(motion.turn_s,
                  jump_s + (before.mark_delay_s + motion.jump_delay_s + sky_s));
}

double Timeline::Ready(const Exposure& next) {
  const Laser& laser = lasers_[next.laser];
  if (!laser.last) return laser.pause_s;
  return laser.last->end_s() +
         GapSeconds(layer_, jump_mm_s_, *laser.last, next) + laser.pause_s;
}

double FastestJumpMmS(const ToolpathLayer& layer) {
  // Shorter jumps are timed too coarsely.
  constexpr double kShortestMm = 0.01;
  double fastest = 0;
  PerLaser<const Exposure*> lasts;
  for (const Exposure& e : layer.exposures) {
    const Exposure* last = std::exchange(lasts[e.laser], &e);
    if (last == nullptr) continue;
    const double mm = Distance(last->to, e.from);
    const double seconds = e.start_s - last->start_s - last->duration_s;
    if (mm < kShortestMm) continue;
    if (mm > 1e7 * seconds) return 0;
    fastest = std::max(fastest, mm / seconds);
  }
  return fastest;
}

double JumpSpeedMmS(const ToolpathLayer& layer) {
  if (layer.jump_mm_s) return *layer.jump_mm_s;
  constexpr double kSlowMmS = 500;
  const double fastest = FastestJumpMmS(layer);
  const bool beats_a_mark = std::any_of(
      layer.exposures.begin(), layer.exposures.end(), [&](const Exposure& e) {
        return HasLength(e) &&
               Distance(e.from, e.to) <= 1.001 * fastest * e.duration_s;
      });
  return fastest >= kSlowMmS || beats_a_mark ? fastest : 0;
}

std::vector<double> PausesOf(const ToolpathLayer& layer, Syntax stated) {
  const std::vector<Exposure>& all = layer.exposures;
  const double jump_mm_s = JumpSpeedMmS(layer);
  std::vector<double> pauses_s(all.size());
  PerLaser<const Exposure*> lasts;
  PerLaser<double> stated_s;
  auto directive = layer.directives.begin();
  for (size_t i = 0; i < all.size(); ++i) {
    for (; directive != layer.directives.end() && directive->before == i;
         ++directive) {
      if (directive->syntax == stated)
        stated_s[directive->laser] += directive->pause_s;
    }
    const Exposure& e = all[i];
    const Exposure* last = std::exchange(lasts[e.laser], &e);
    const double gap_s =
        last == nullptr ? 0 : GapSeconds(layer, jump_mm_s, *last, e);
    const double pause_s = e.start_s - gap_s -
                           (last == nullptr ? 0 : last->end_s()) -
                           std::exchange(stated_s[e.laser], 0);
    if (pause_s > 2e-6 + 1e-3 * gap_s) pauses_s[i] = pause_s;
  }
  return pauses_s;
}

void Retime(ToolpathLayer& layer, std::span<const double> pauses_s) {
  Timeline timeline(layer, JumpSpeedMmS(layer));
  for (size_t i = 0; i < layer.exposures.size(); ++i) {
    Exposure& e = layer.exposures[i];
    e.start_s = timeline.Ready(e) + pauses_s[i];
    timeline.Add(e);
  }
}

bool HasSeveralLasers(std::span<const Exposure> path) {
  return std::any_of(path.begin(), path.end(), [&](const Exposure& e) {
    return e.laser != path[0].laser;
  });
}

void SortByTime(std::vector<Exposure>& path) {
  if (!HasSeveralLasers(path)) return;
  std::stable_sort(path.begin(), path.end(),
                   [](const Exposure& a, const Exposure& b) {
                     return a.start_s < b.start_s;
                   });
}

void SortByLaser(std::span<Exposure> path) {
  if (!HasSeveralLasers(path)) return;
  std::stable_sort(
      path.begin(), path.end(),
      [](const Exposure& a, const Exposure& b) { return a.laser < b.laser; });
}

}  // namespace meltpath
