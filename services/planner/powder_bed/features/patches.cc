#include "services/planner/powder_bed/features/patches.h"

#include <algorithm>

#include "common/base/median.h"
#include "common/toolpath/chains.h"

namespace meltpath::planner {
namespace {

constexpr double kParallel = 0.01;
constexpr double kWidestHatchMm = 10;

double AngleDeg(const Exposure& e) {
  return std::atan2(e.to.y - e.from.y, e.to.x - e.from.x) * 180 /
         std::numbers::pi;
}

// Where the run of vectors that are parallel to the one at `begin` ends, and
// their direction. A short vector's own is too rough, so the longest so far
// stands for all.
std::pair<size_t, double> ParallelRun(const ToolpathLayer& layer, size_t begin,
                                      size_t end) {
  const std::vector<Exposure>& all = layer.exposures;
  const Exposure* longest = &all[begin];
  double longest_mm = Distance(longest->from, longest->to);
  size_t i = begin + 1;
  for (; i < end && !layer.StyleOf(all[i]).joined() &&
         layer.StyleOf(all[i]).part == layer.StyleOf(all[begin]).part;
       ++i) {
    const Exposure& e = all[i];
    const double mm = Distance(e.from, e.to);
    const double cross =
        (e.to.x - e.from.x) * (longest->to.y - longest->from.y) -
        (e.to.y - e.from.y) * (longest->to.x - longest->from.x);
    if (std::abs(cross) >
        kParallel * mm * longest_mm +
            kFileRoundingMm * (mm > 0 ? std::max(mm, longest_mm) : 0))
      break;
    if (mm > longest_mm) {
      longest = &e;
      longest_mm = mm;
    }
  }
  // One so short that it passed for parallel may start the next run.
  const auto skew = [&](const Exposure& other) {
    return std::abs(
        std::remainder(AngleDeg(all[i - 1]) - AngleDeg(other), 180));
  };
  if (i < end && i > begin + 1 && all[i - 1].from != all[i - 1].to &&
      skew(*longest) > 45 && skew(all[i]) < 45)
    --i;
  return {i, AngleDeg(*longest)};
}

double Overlap(const HatchLine& a, const HatchLine& b) {
  return std::min(a.high_mm, b.high_mm) - std::max(a.low_mm, b.low_mm);
}

// Short lines along a slanting edge need not overlap, but long ones do.
bool LiesBeside(const HatchLine& a, const HatchLine& b, double hatch_mm) {
  const double step_mm = std::abs(a.across_mm - b.across_mm);
  const bool both_long =
      std::min(a.high_mm - a.low_mm, b.high_mm - b.low_mm) > 10 * hatch_mm;
  return step_mm <= 20 * hatch_mm &&
         Overlap(a, b) > (both_long ? hatch_mm / 2 : -4 * hatch_mm - step_mm);
}

void Extend(HatchLine& line, const HatchLine& next) {
  line = {line.begin, next.end, line.across_mm,
          std::min(line.low_mm, next.low_mm),
          std::max(line.high_mm, next.high_mm)};
}

// One for each vector that has a length. One without goes with the vector
// before it, or at the start with the vector after it.
std::vector<HatchLine> Segments(const std::vector<Exposure>& all, size_t begin,
                                size_t end, double angle_deg) {
  const Frame frame(all[begin].from, angle_deg);
  std::vector<HatchLine> segments;
  for (size_t i = begin; i < end; ++i) {
    const Point from = frame.ToLocal(all[i].from);
    const Point to = frame.ToLocal(all[i].to);
    if (HasLength(all[i])) {
      segments.push_back({segments.empty() ? begin : i, i + 1,
                          (from.y + to.y) / 2, std::min(from.x, to.x),
                          std::max(from.x, to.x)});
    } else if (!segments.empty()) {
      ++segments.back().end;
    }
  }
  return segments;
}

void AddPatches(const std::vector<HatchLine>& segments, double angle_deg,
                std::vector<Patch>& patches) {
  std::vector<double> steps_mm;
  for (size_t i = 1; i < segments.size(); ++i) {
    if (Overlap(segments[i], segments[i - 1]) > 0)
      steps_mm.push_back(
          std::abs(segments[i].across_mm - segments[i - 1].across_mm));
  }
  const double hatch_mm =
      steps_mm.empty() ? 4 * kFileRoundingMm : Median(steps_mm);
  const auto in_line = [&](size_t i) {
    return i > 0 && i < segments.size() &&
           std::abs(segments[i].across_mm - segments[i - 1].across_mm) <=
               hatch_mm / 4;
  };
  double side = 0;
  for (size_t i = 0; i < segments.size();) {
    HatchLine line = segments[i];
    const size_t first = i;
    for (++i; in_line(i); ++i) Extend(line, segments[i]);
    const HatchLine* last = first > 0 ? &patches.back().lines.back() : nullptr;
    const double step_mm =
        last != nullptr ? line.across_mm - last->across_mm : 0;
    // A line beyond a gap belongs to those that follow it, if they come back.
    const double next_mm =
        i < segments.size() ? segments[i].across_mm - line.across_mm : 0;
    const bool leads = IsGap(step_mm, hatch_mm) && next_mm * step_mm < 0 &&
                       !IsGap(next_mm, hatch_mm);
    if (last == nullptr || step_mm * side < 0 || leads ||
        !LiesBeside(line, *last, hatch_mm)) {
      patches.push_back({angle_deg, {line}});
      side = 0;
      continue;
    }
    side = step_mm;
    // Where stripes run to and fro, one ends on the line on which the next
    // starts.
    size_t own = i;
    if (next_mm * side < 0) {
      while (own > first + 1 &&
             Overlap(segments[own - 1], segments[i]) >
                 std::max(0.0, Overlap(segments[own - 1], *last)))
        --own;
    }
    line = segments[first];
    for (size_t k = first + 1; k < own; ++k) Extend(line, segments[k]);
    patches.back().lines.push_back(line);
    if (own == i) continue;
    patches.push_back({angle_deg, {segments[own]}});
    for (size_t k = own + 1; k < i; ++k)
      Extend(patches.back().lines[0], segments[k]);
    side = 0;
  }
}

}  // namespace

double Patch::LengthMm() const {
  double mm = 0;
  for (const HatchLine& line : lines)
    mm = std::max(mm, line.high_mm - line.low_mm);
  return mm;
}

std::vector<Patch> FindPatches(const ToolpathLayer& layer, size_t begin,
                               size_t end) {
  const std::vector<Exposure>& all = layer.exposures;
  std::vector<Patch> patches;
  for (size_t next = begin + 1; begin < end; begin = next++) {
    const bool joined = layer.StyleOf(all[begin]).joined();
    double angle_deg = AngleDeg(all[begin]);
    if (joined) {
      while (next < end &&
             (all[next].feature == all[begin].feature || !HasLength(all[next])))
        ++next;
    } else {
      std::tie(next, angle_deg) = ParallelRun(layer, begin, end);
    }
    if (std::none_of(all.begin() + begin, all.begin() + next, HasLength)) {
      patches.back().lines.back().end = next;
    } else if (joined) {
      patches.push_back({angle_deg, {{begin, next, 0, 0, 0}}});
    } else {
      AddPatches(Segments(all, begin, next, angle_deg), angle_deg, patches);
    }
  }
  return patches;
}

double UsualHatchMm(std::span<const Patch> patches, double fallback_mm) {
  std::vector<double> steps_mm;
  for (const Patch& patch : patches) {
    for (size_t i = 1; i < patch.lines.size(); ++i)
      steps_mm.push_back(
          std::abs(patch.lines[i].across_mm - patch.lines[i - 1].across_mm));
  }
  return steps_mm.empty() ? fallback_mm
                          : std::clamp(std::round(Median(steps_mm) * 1e4) / 1e4,
                                       0.005, kWidestHatchMm);
}

}  // namespace meltpath::planner
