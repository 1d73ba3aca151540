#include "services/planner/powder_bed/features/solid.h"

#include <algorithm>

#include "common/geometry/pixels.h"
#include "common/geometry/polygons.h"
#include "common/geometry/segment_grid.h"
#include "services/planner/powder_bed/features/patches.h"

namespace meltpath::planner {
namespace {

// Heat does not feel finer detail.
constexpr double kDetailMm = 0.01;

// Tracks side by side, in a frame along them.
class Strips {
 public:
  Strips(double angle_deg, double hatch_mm, std::vector<Ring>& rings)
      : frame_({}, angle_deg), half_mm_(0.6 * hatch_mm), rings_(rings) {}

  void AddLine(std::span<const Exposure> line) {
    std::vector<Strip> next;
    for (const Exposure& e : line) {
      Point low = frame_.ToLocal(e.from);
      Point high = frame_.ToLocal(e.to);
      if (low.x > high.x) std::swap(low, high);
      low.x -= half_mm_;
      high.x += half_mm_;
      const auto beside =
          std::find_if(open_.begin(), open_.end(), [&](const Strip& strip) {
            return strip.lows.back().x < high.x &&
                   strip.highs.back().x > low.x &&
                   std::abs(strip.lows.back().y - low.y) < 3 * half_mm_;
          });
      Strip& strip = next.emplace_back();
      if (beside != open_.end()) {
        strip = std::move(*beside);
        open_.erase(beside);
      }
      strip.lows.push_back(low);
      strip.highs.push_back(high);
    }
    Close();
    open_ = std::move(next);
  }

  void Close() {
    for (Strip& strip : std::exchange(open_, {})) {
      const double outward_mm =
          std::copysign(half_mm_, strip.lows.back().y - strip.lows[0].y);
      for (Ring* side : {&strip.lows, &strip.highs}) {
        side->insert(side->begin(),
                     {side->front().x, side->front().y - outward_mm});
        side->push_back({side->back().x, side->back().y + outward_mm});
      }
      Ring ring = std::move(strip.highs);
      ring.insert(ring.end(), strip.lows.rbegin(), strip.lows.rend());
      if (outward_mm < 0) std::reverse(ring.begin(), ring.end());
      for (Point& p : ring) p = frame_.ToWorld(p);
      rings_.push_back(Simplify(ring, half_mm_ / 4));
    }
  }

 private:
  struct Strip {
    Ring lows;
    Ring highs;
  };

  Frame frame_;
  double half_mm_;
  std::vector<Ring>& rings_;
  std::vector<Strip> open_;
};

// Turns the rings as their flags say, if those tell holes from outer
// boundaries. If they call every ring a hole, its direction counts, or failing
// that how deep it lies.
void Orient(const std::vector<RecordShape>& shapes, Region& rings,
            Outlines& outlines) {
  const size_t holes =
      std::count(shapes.begin(), shapes.end(), RecordShape::kHole);
  if (holes == 0) return;
  const bool useless = holes == shapes.size();
  const size_t clockwise =
      std::count_if(rings.begin(), rings.end(),
                    [](const Ring& ring) { return SignedArea(ring) < 0; });
  outlines.all_holes |= useless;
  if (useless && clockwise > 0 && clockwise < rings.size()) return;
  std::vector<Box> boxes;
  for (size_t i = 0; useless && i < rings.size(); ++i)
    boxes.push_back(Bounds({rings[i]}));
  for (size_t i = 0; i < rings.size(); ++i) {
    if (shapes[i] != RecordShape::kHole && shapes[i] != RecordShape::kOuter)
      continue;
    bool hole = shapes[i] == RecordShape::kHole && !useless;
    for (size_t k = 0; k < boxes.size(); ++k) {
      const bool around =
          boxes[k].min.x < boxes[i].min.x && boxes[k].min.y < boxes[i].min.y &&
          boxes[k].max.x > boxes[i].max.x && boxes[k].max.y > boxes[i].max.y;
      hole ^= around && Contains({rings[k]}, rings[i][0]);
    }
    if ((SignedArea(rings[i]) < 0) == hole) continue;
    std::reverse(rings[i].begin(), rings[i].end());
    outlines.turned |= !useless;
  }
}

}  // namespace

Outlines OutlinesOf(const ToolpathLayer& layer) {
  const std::vector<Exposure>& all = layer.exposures;
  Outlines outlines;
  std::map<std::pair<int, bool>, std::vector<RecordShape>> shapes;
  for (size_t begin = 0, end = 1; begin < all.size(); begin = end++) {
    const Exposure& first = all[begin];
    const Style& style = layer.StyleOf(first);
    if (style.repeat) continue;
    const bool bounds =
        style.shape == RecordShape::kOuter || style.shape == RecordShape::kHole;
    // A loop that its file calls an open line may as well be a support's.
    const bool called_open = style.shape == RecordShape::kOpen &&
                             style.role.border == Role::kNoBorder;
    if (!bounds && (first.kind != ExposureKind::kContour || called_open)) {
      outlines.open.push_back(first);
      continue;
    }
    Ring ring = {first.from};
    for (; end < all.size() && all[end].from == all[end - 1].to &&
           (bounds ? all[end].feature == first.feature
                   : all[end].kind == first.kind &&
                         (all[end].from != first.from || ring.size() == 1));
         ++end) {
      if (all[end].from != ring.back()) ring.push_back(all[end].from);
    }
    if (all[end - 1].to != first.from) ring.push_back(all[end - 1].to);
    if (ring.size() < 3 || (!bounds && all[end - 1].to != first.from)) {
      outlines.open.insert(outlines.open.end(), &first, &first + (end - begin));
      continue;
    }
    const std::pair key(style.part, first.kind == ExposureKind::kSupport);
    outlines.regions[key].push_back(std::move(ring));
    shapes[key].push_back(style.shape);
  }
  for (auto& [key, region] : outlines.regions) {
    Orient(shapes[key], region, outlines);
    region = Fill(region);
  }
  return outlines;
}

bool HasFill(const Outlines& outlines) {
  constexpr size_t kSamples = 200;
  Region parts;
  for (const auto& [key, region] : outlines.regions) {
    if (!key.second) parts.insert(parts.end(), region.begin(), region.end());
  }
  const size_t step = 1 + outlines.open.size() / kSamples;
  double within_mm = 0;
  for (size_t i = 0; i < outlines.open.size(); i += step) {
    const Exposure& e = outlines.open[i];
    if (e.kind != ExposureKind::kSupport &&
        Contains(parts, Between(e.from, e.to, 0.5)))
      within_mm += step * Distance(e.from, e.to);
  }
  // No fill has its lines farther apart, and supports only dip into a part.
  constexpr double kWidestFillMm = 0.5;
  return within_mm > 0 && within_mm * kWidestFillMm > Area(parts);
}

Region SolidOf(const ToolpathLayer& layer, const Outlines& outlines,
               double hatch_mm) {
  std::vector<Ring> rings;
  for (const auto& [part, region] : outlines.regions) {
    for (const Ring& ring : region) rings.push_back(Simplify(ring, kDetailMm));
  }
  std::erase_if(rings, [](const Ring& ring) { return ring.empty(); });
  Region enclosed = Fill(rings);

  // Each is taken alone, and a spot as a very short line.
  ToolpathLayer tracks;
  for (Exposure e : outlines.open) {
    if (e.from == e.to && layer.StyleOf(e).joined()) continue;
    if (e.from == e.to) e.to.x += kDetailMm;
    if (e.power_w > 0) tracks.exposures.push_back(e);
  }
  const std::vector<Patch> patches =
      FindPatches(tracks, 0, tracks.exposures.size());
  hatch_mm = UsualHatchMm(patches, hatch_mm);
  // Beside hatches, a contour is a track too, which melts half its width beyond
  // itself.
  const bool hatched = std::any_of(
      outlines.open.begin(), outlines.open.end(), [&](const Exposure& e) {
        return IsHatch(e.kind) && layer.StyleOf(e).shape != RecordShape::kOpen;
      });
  if (hatched) enclosed = Offset(enclosed, std::min(hatch_mm / 2, 0.1));
  rings = enclosed;
  for (const Patch& patch : patches) {
    const auto within = [&](size_t i) {
      return Contains(enclosed, Between(tracks.exposures[i].from,
                                        tracks.exposures[i].to, 0.5));
    };
    if (within(patch.begin()) && within(patch.end() - 1) &&
        within((patch.begin() + patch.end()) / 2))
      continue;
    Strips strips(patch.angle_deg, hatch_mm, rings);
    for (const HatchLine& line : patch.lines)
      strips.AddLine({&tracks.exposures[line.begin], line.end - line.begin});
    strips.Close();
  }
  return rings.size() == enclosed.size() ? enclosed : Fill(rings);
}

}  // namespace meltpath::planner
