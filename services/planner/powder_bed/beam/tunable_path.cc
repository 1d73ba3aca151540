#include "services/planner/powder_bed/beam/tunable_path.h"

#include <algorithm>
#include <cmath>

#include "common/base/limits.h"
#include "common/base/status.h"
#include "common/geometry/segment_grid.h"

namespace meltpath::planner {
namespace {

// A file's rounding may part marks that belong together by this much.
constexpr double kJoinMm = 1e-3;
constexpr double kJoinS = 2e-6;
constexpr double kLeastCosine = 0.866;

bool IsMark(const Exposure& e) {
  return e.power_w > 0 && e.from != e.to && e.duration_s > 0;
}

bool IsHatching(const Exposure& e) {
  return IsMark(e) && (IsHatch(e.kind) || e.kind == ExposureKind::kSupport);
}

// A skin keeps the beam that it was given. The model knows only solid metal.
bool IsCore(const Exposure& e) {
  return IsHatching(e) && e.kind != ExposureKind::kDownskin &&
         e.kind != ExposureKind::kUpskin;
}

bool IsContour(const Exposure& e) {
  return IsMark(e) && e.kind == ExposureKind::kContour;
}

bool Continues(const Exposure& a, const Exposure& b) {
  const double dot = (a.to.x - a.from.x) * (b.to.x - b.from.x) +
                     (a.to.y - a.from.y) * (b.to.y - b.from.y);
  return a.kind == b.kind && Distance(a.to, b.from) < kJoinMm &&
         b.start_s - a.start_s - a.duration_s < kJoinS &&
         dot > kLeastCosine * Distance(a.from, a.to) * Distance(b.from, b.to);
}

double PiecesOf(const Exposure& e, double segment_mm) {
  return std::max(1.0, std::ceil(Distance(e.from, e.to) / segment_mm - 1e-3));
}

void AddPieces(const Exposure& e, double gap_s, TunablePath& path) {
  TunedLine& line = path.lines.back();
  const int pieces = PiecesOf(e, path.tuning.segment_mm);
  for (int i = 0; i < pieces; ++i) {
    Segment segment{
        .given = e,
        .gap_s = i == 0 ? gap_s : 0,
        .line = static_cast<int>(path.lines.size()) - 1,
        .along_mm = line.length_mm,
        .setting = {e.sigma_mm, Distance(e.from, e.to) / e.duration_s,
                    e.power_w}};
    if (i > 0) segment.given.from = path.segments.back().given.to;
    if (i + 1 < pieces) {
      segment.given.to = Between(e.from, e.to, (i + 1.0) / pieces);
    }
    line.length_mm += segment.length();
    path.segments.push_back(segment);
  }
  line.end = path.segments.size();
}

}  // namespace

Exposure Segment::Expose(const Setting& with, double& clock_s) const {
  Exposure e = given;
  e.start_s = clock_s + gap_s;
  e.duration_s = Seconds(with);
  if (tuned()) {
    e.sigma_mm = with[kSigma];
    e.power_w = with[kPower];
  }
  clock_s = e.end_s();
  return e;
}

absl::StatusOr<TunablePath> TunablePath::Cut(
    std::span<const Exposure> exposures, const TuneOptions& tuning) {
  const auto wanted =
      std::any_of(exposures.begin(), exposures.end(), IsHatching) ? IsCore
                                                                  : IsContour;
  double pieces = 0;
  for (const Exposure& e : exposures) {
    pieces += wanted(e) ? PiecesOf(e, tuning.segment_mm) : 1;
  }
  if (pieces > kMaxTunedSegments) {
    return BadInput(
        "segment_mm {} makes {} segments, and the limit is {}; use a longer "
        "one",
        tuning.segment_mm, pieces, kMaxTunedSegments);
  }
  TunablePath path{tuning};
  double clock_s = 0;
  for (size_t first = 0, end = 0; first < exposures.size(); first = end) {
    double length_mm = 0;
    while (end < exposures.size() && wanted(exposures[end]) &&
           (end == first || Continues(exposures[end - 1], exposures[end]))) {
      length_mm += Distance(exposures[end].from, exposures[end].to);
      ++end;
    }
    const bool tuned = length_mm > 2 * tuning.end_mm + kJoinMm;
    if (tuned) path.lines.push_back({static_cast<int>(path.segments.size())});
    end = std::max(end, first + 1);
    for (const Exposure& e : exposures.subspan(first, end - first)) {
      const double gap_s = std::max(e.start_s - clock_s, 0.0);
      clock_s = e.end_s();
      if (tuned) {
        AddPieces(e, gap_s, path);
      } else {
        path.segments.push_back({e, gap_s});
      }
    }
  }
  PlaceSecondaryPath(path);
  return path;
}

std::vector<Exposure> TunablePath::Exposures() const {
  std::vector<Exposure> exposures;
  exposures.reserve(segments.size());
  double clock_s = 0;
  for (const Segment& segment : segments) {
    exposures.push_back(segment.Expose(segment.setting, clock_s));
  }
  return exposures;
}

void TunablePath::AddTargets(int segment, int count, bool with_ends,
                             std::vector<Target>& targets) const {
  const Segment& s = segments[segment];
  if (!s.tuned()) return;
  const double length_mm = s.length();
  const Point left{(s.given.from.y - s.given.to.y) / length_mm,
                   (s.given.to.x - s.given.from.x) / length_mm};
  const auto within = [&](double along_mm) {
    return std::clamp(along_mm - s.along_mm, 0.0, length_mm);
  };
  // The first end, what is tracked, and the last end.
  const std::array<double, 4> marks = {
      0, within(tuning.end_mm), within(lines[s.line].length_mm - tuning.end_mm),
      length_mm};
  for (int part = 0; part < 3; ++part) {
    const double span_mm = marks[part + 1] - marks[part];
    if (span_mm < 1e-9 || (part != 1 && !with_ends)) continue;
    // Peaks change quickly beside an end, however little of a segment lies
    // there.
    const int points = std::max<int>(
        std::min(count, 2), std::ceil(count * span_mm / length_mm - 1e-6));
    const double step_mm = span_mm / points;
    for (int i = 0; i < points; ++i) {
      const double at_mm = marks[part] + (i + 0.5) * step_mm;
      const Point p = Between(s.given.from, s.given.to, at_mm / length_mm);
      targets.push_back({part == 1 ? Target::kSurface : Target::kEnd, p, 0,
                         tuning.surface_k, step_mm,
                         tuning.surface_weight * step_mm / 1000, segment,
                         s.along_mm + at_mm});
      if (part != 1) continue;
      const double offset_mm =
          std::lerp(s.offsets_mm[0], s.offsets_mm[1], at_mm / length_mm);
      targets.push_back({Target::kMelt,
                         {p.x + offset_mm * left.x, p.y + offset_mm * left.y},
                         tuning.depth_mm,
                         tuning.melt_k,
                         step_mm,
                         tuning.melt_weight * step_mm / 1000,
                         segment,
                         s.along_mm + at_mm});
    }
  }
}

Setting TunablePath::Lowest() const {
  return {tuning.sigma_mm.low, tuning.speed_mm_s.low,
          tuning.power_w.value_or(Range()).low};
}

Setting TunablePath::Highest() const {
  return {tuning.sigma_mm.high, tuning.speed_mm_s.high,
          tuning.power_w.value_or(Range()).high};
}

bool TunablePath::Free(Control control) const {
  return Lowest()[control] < Highest()[control];
}

Setting TunablePath::WithinBounds(Setting setting) const {
  for (int c = 0; c < (tuning.power_w ? kControls : kPower); ++c) {
    setting[c] = std::clamp(setting[c], Lowest()[c], Highest()[c]);
  }
  return setting;
}

}  // namespace meltpath::planner
