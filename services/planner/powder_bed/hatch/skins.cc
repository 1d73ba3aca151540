#include "services/planner/powder_bed/hatch/skins.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/geometry/polygons.h"
#include "services/planner/powder_bed/hatch/region_cutter.h"

namespace meltpath::planner {
namespace {

enum Zone { kCore, kDown, kUp, kZones };
constexpr std::array<ExposureKind, kZones> kZoneKinds = {
    ExposureKind::kHatch, ExposureKind::kDownskin, ExposureKind::kUpskin};

// Absorbs the rounding of polygons.
constexpr double kHairMm = 1e-3;
// Cutting leaves no piece of a vector shorter than this many hatches.
constexpr double kLeastPieceHatches = 2;
constexpr double kCutterCellHatches = 30;

// The parts of `skin` that reach farther than `depth_mm` from the rest of
// `area`. A band along a wall that is any narrower would be a sliver.
Region Deep(const Region& skin, const Region& area, double depth_mm) {
  if (skin.empty()) return {};
  const Region within = Intersection(area, skin);
  if (within.empty()) return {};
  const Region far =
      Difference(within, Offset(Difference(area, skin), depth_mm));
  if (far.empty()) return {};
  return Intersection(skin, Offset(far, depth_mm + kHairMm));
}

// The rest of `whole`.
Spans Gaps(const Spans& spans, Span whole) {
  Spans gaps;
  for (const Span span : spans) {
    if (span.from > whole.from) gaps.push_back({whole.from, span.from});
    whole.from = span.to;
  }
  if (whole.to > whole.from) gaps.push_back(whole);
  return gaps;
}

// Sorts spans, and joins those that are no more than `gap_mm` apart.
Spans Bridged(Spans spans, double gap_mm) {
  std::sort(spans.begin(), spans.end(),
            [](Span a, Span b) { return a.from < b.from; });
  Spans joined;
  for (const Span span : spans) {
    if (!joined.empty() && span.from - joined.back().to <= gap_mm) {
      joined.back().to = std::max(joined.back().to, span.to);
    } else {
      joined.push_back(span);
    }
  }
  return joined;
}

// Cuts vectors at the borders of two skins that do not overlap.
class SkinCutter {
 public:
  // `area` is what the vectors fill.
  SkinCutter(const Skins& skins, const Region& area,
             const HatchOptions& options)
      : least_mm_(std::max(kLeastPieceHatches * options.hatch_mm,
                           options.min_vector_mm + kRoundingMm)),
        faint_mm_(std::max(options.hatch_mm, least_mm_ / 4) + kHairMm),
        down_(skins.down, kCutterCellHatches * options.hatch_mm),
        up_(skins.up, kCutterCellHatches * options.hatch_mm) {
    if (options.overlap_mm == 0) return;
    const Region core = Difference(Difference(area, skins.down), skins.up);
    const double half_mm = options.overlap_mm / 2;
    for (const Region& zone :
         {Offset(Offset(core, -kHairMm), half_mm + kHairMm),
          Offset(skins.down, half_mm), Offset(skins.up, half_mm)})
      grown_.emplace_back(zone, kCutterCellHatches * options.hatch_mm);
  }

  // What each zone melts of the vector, in mm from its start.
  std::array<Spans, kZones> Cut(const Vector& vector) const {
    const Ray ray = Ray::Along(vector);
    const Span whole{0, vector.length()};
    std::array<Spans, kZones> pieces;
    pieces[kDown] = Settled(down_.Cut(ray, whole), whole);
    for (const Span rest : Gaps(pieces[kDown], whole)) {
      const Spans up = Settled(up_.Cut(ray, rest), rest);
      const Spans core = Gaps(up, rest);
      pieces[kUp].insert(pieces[kUp].end(), up.begin(), up.end());
      pieces[kCore].insert(pieces[kCore].end(), core.begin(), core.end());
    }
    if (grown_.empty() || whole.length() < least_mm_) return pieces;
    for (const Zone zone : {kCore, kDown, kUp}) {
      Spans& spans = pieces[zone];
      if (!spans.empty() && spans[0].length() == whole.length()) continue;
      const Spans more = grown_[zone].Cut(ray, whole);
      spans.insert(spans.end(), more.begin(), more.end());
      spans = Bridged(std::move(spans), kHairMm);
      // All of the zone's own pieces are long enough.
      std::erase_if(
          spans, [&](Span span) { return span.length() < least_mm_ - 1e-9; });
    }
    return pieces;
  }

 private:
  // A skin's share of `whole`, changed so that neither it nor the rest has a
  // short piece. The skin gives up what it only grazes, and otherwise grows.
  Spans Settled(Spans spans, Span whole) const {
    std::erase_if(spans, [&](Span span) {
      return span.length() < std::min(faint_mm_, whole.length() / 3);
    });
    if (spans.empty()) return spans;
    if (whole.length() < 2 * least_mm_) return {whole};
    for (Span& span : spans) span = Stretched(span, least_mm_, whole);
    spans = Bridged(std::move(spans), least_mm_);
    if (spans.front().from - whole.from < least_mm_)
      spans.front().from = whole.from;
    if (whole.to - spans.back().to < least_mm_) spans.back().to = whole.to;
    return spans;
  }

  double least_mm_;
  double faint_mm_;
  RegionCutter down_;
  RegionCutter up_;
  // By zone, with its half of the overlap. Empty without one.
  std::vector<RegionCutter> grown_;
};

void AddDivided(const Feature& feature, const SkinCutter& cutter,
                LayerScan& scan) {
  std::array<Feature, kZones> shares;
  for (const Vector& vector : feature.vectors) {
    const Ray ray = Ray::Along(vector);
    const std::array<Spans, kZones> pieces = cutter.Cut(vector);
    for (const Zone zone : {kCore, kDown, kUp}) {
      for (const Span span : pieces[zone])
        AppendVector(ray.At(span.from), ray.At(span.to), shares[zone]);
    }
  }
  for (const Zone zone : {kCore, kDown, kUp}) {
    if (shares[zone].vectors.empty()) continue;
    scan.features.push_back(std::move(shares[zone]));
    scan.kinds.push_back(kZoneKinds[zone]);
  }
}

// Gives the ring a corner wherever it enters or leaves the downskin.
std::vector<bool> MarkOverhangs(const SkinCutter& cutter, Ring& ring) {
  Ring cornered;
  std::vector<bool> overhangs;
  for (size_t i = 0; i < ring.size(); ++i) {
    const Vector side{ring[i], ring[(i + 1) % ring.size()]};
    const Ray ray = Ray::Along(side);
    const auto start = [&](double mm, bool overhang) {
      cornered.push_back(Rounded(ray.At(mm)));
      overhangs.push_back(overhang);
    };
    const Spans down = cutter.Cut(side)[kDown];
    if (down.empty() || down[0].from > 0) start(0, false);
    for (const Span span : down) {
      start(span.from, true);
      if (span.to < side.length()) start(span.to, false);
    }
  }
  ring = std::move(cornered);
  return overhangs;
}

// Scraps of one skin that have been joined so far.
struct ScrapHeap {
  size_t feature;
  ExposureKind kind;
  Box box;
  double length_mm = 0;
};

}  // namespace

void JoinSkinScraps(const HatchOptions& options, LayerScan& scan) {
  if (scan.kinds.empty() || options.pattern == Pattern::kLines) return;
  constexpr double kWidestIslands = 3;
  const double full_mm =
      options.island_mm * options.island_mm / options.hatch_mm;
  const double touch_mm = 2 * options.hatch_mm;
  const size_t patches = scan.features.size() - scan.thin_features;
  std::vector<Feature> features = std::exchange(scan.features, {});
  const std::vector<ExposureKind> kinds = std::exchange(scan.kinds, {});
  std::vector<ScrapHeap> heaps;
  for (size_t i = 0; i < features.size(); ++i) {
    const std::vector<Vector>& vectors = features[i].vectors;
    if (i < patches && kinds[i] != ExposureKind::kHatch) {
      ScrapHeap own{scan.features.size(), kinds[i]};
      for (const Vector& vector : vectors) {
        own.box.Add(vector.from);
        own.box.Add(vector.to);
        own.length_mm += vector.length();
      }
      const auto takes = [&](const ScrapHeap& heap) {
        Box both = heap.box;
        both.Add(own.box.min);
        both.Add(own.box.max);
        return heap.kind == own.kind &&
               heap.length_mm + own.length_mm <= full_mm &&
               both.width() <= heap.box.width() + own.box.width() + touch_mm &&
               both.height() <=
                   heap.box.height() + own.box.height() + touch_mm &&
               Distance(both.min, both.max) <=
                   kWidestIslands * options.island_mm;
      };
      const auto heap = std::find_if(heaps.rbegin(), heaps.rend(), takes);
      if (heap != heaps.rend()) {
        std::vector<Vector>& all = scan.features[heap->feature].vectors;
        all.insert(all.end(), vectors.begin(), vectors.end());
        heap->box.Add(own.box.min);
        heap->box.Add(own.box.max);
        heap->length_mm += own.length_mm;
        continue;
      }
      if (own.length_mm < full_mm / 2) heaps.push_back(own);
    }
    scan.features.push_back(std::move(features[i]));
    scan.kinds.push_back(kinds[i]);
  }
}

void DivideBySkins(const Skins& skins, const Region& slice,
                   const Region& hatched, const HatchOptions& options,
                   LayerScan& scan) {
  const double depth_mm = options.hatch_mm + kHairMm;
  Skins deep{Deep(skins.down, hatched, depth_mm)};
  if (deep.down.empty()) {
    deep.up = Deep(skins.up, hatched, depth_mm);
  } else if (!skins.up.empty()) {
    deep.up = Difference(
        Deep(skins.up, Difference(hatched, deep.down), depth_mm), deep.down);
  }

  std::vector<Feature> features = std::exchange(scan.features, {});
  const std::span patches =
      std::span(features).first(features.size() - scan.thin_features);
  if (deep.empty()) {
    for (Feature& patch : patches) scan.features.push_back(std::move(patch));
    scan.kinds.assign(patches.size(), ExposureKind::kHatch);
  } else {
    const SkinCutter cutter(deep, hatched, options);
    for (const Feature& patch : patches) AddDivided(patch, cutter, scan);
  }

  // A single track is no sliver, however narrow its skin.
  if (scan.thin_features > 0) {
    const SkinCutter cutter({skins.down, Difference(skins.up, skins.down)},
                            slice, options);
    const size_t before = scan.features.size();
    for (const Feature& track : std::span(features).last(scan.thin_features))
      AddDivided(track, cutter, scan);
    scan.thin_features = scan.features.size() - before;
  }
  if (skins.down.empty()) return;
  const SkinCutter cutter({skins.down}, slice, {.hatch_mm = options.hatch_mm});
  for (Ring& ring : scan.contours)
    scan.overhangs.push_back(MarkOverhangs(cutter, ring));
}

}  // namespace meltpath::planner
