#include "services/planner/powder_bed/features/find_features.h"

#include <iterator>
#include <set>

#include "common/base/limits.h"
#include "common/base/median.h"
#include "common/formats/records.h"
#include "common/formats/settings.h"
#include "common/toolpath/timeline.h"
#include "services/planner/powder_bed/features/passes.h"
#include "services/planner/powder_bed/features/patches.h"
#include "services/planner/powder_bed/features/pins.h"

namespace meltpath::planner {
namespace {

// Where the block that starts at `begin` ends, at `limit` at the latest.
size_t BlockEnd(const ToolpathLayer& layer, const Pins& pins, size_t begin,
                size_t limit) {
  size_t end = begin + 1;
  while (end < limit && !pins.fixed[end] &&
         SharesBeam(layer, layer.exposures[begin], layer.exposures[end]))
    ++end;
  return end;
}

using Blocks = std::vector<std::vector<Patch>>;

// The patches of each block. One ends before each exposure in `cuts`.
Blocks FindBlocks(const ToolpathLayer& layer, const Pins& pins,
                  const std::set<size_t>& cuts) {
  Blocks blocks;
  for (size_t i = 0; i < layer.exposures.size();) {
    if (pins.fixed[i] || !HasLength(layer.exposures[i])) {
      ++i;
      continue;
    }
    const auto cut = cuts.upper_bound(i);
    const size_t end = BlockEnd(
        layer, pins, i, cut == cuts.end() ? layer.exposures.size() : *cut);
    blocks.push_back(FindPatches(layer, i, end));
    i = end;
  }
  return blocks;
}

std::vector<Patch> AllPatches(const Blocks& blocks) {
  std::vector<Patch> patches;
  for (const std::vector<Patch>& block : blocks)
    patches.insert(patches.end(), block.begin(), block.end());
  return patches;
}

// Some files give each laser a record in turn, which would leave nothing to
// order. That means nothing to a machine, so each laser's hatches are brought
// together.
void GatherLasers(ToolpathLayer& layer, double hatch_mm) {
  const Pins pins = FindPins(layer);
  // The file's order may be all that says which laser melts an area first.
  if (!EndsOfSharedPatches(layer, AllPatches(FindBlocks(layer, pins, {})),
                           hatch_mm)
           .empty())
    return;
  const std::span<Exposure> all = layer.exposures;
  // A CLI file cannot take back a setting that it has once made.
  const auto settings = [&](size_t i) {
    return layer.StyleOf(all[i]).settings.size();
  };
  auto directive = layer.directives.begin();
  for (size_t begin = 0, end = 1; begin < all.size(); begin = end++) {
    if (pins.fixed[begin]) continue;
    while (directive != layer.directives.end() && directive->before <= begin)
      ++directive;
    const size_t limit =
        directive == layer.directives.end() ? all.size() : directive->before;
    std::vector<int> turns = {all[begin].laser};
    for (; end < limit && !pins.fixed[end] && settings(end) == settings(begin);
         ++end) {
      if (all[end].laser != turns.back()) turns.push_back(all[end].laser);
    }
    if (std::set(turns.begin(), turns.end()).size() < turns.size())
      SortByLaser(all.subspan(begin, end - begin));
  }
}

// Where the stops are, and where further passes start. Those are looked for
// across the stops, and among governed hatches too, since either may cut a
// patch down to what passes for a seam.
std::set<size_t> FindCuts(const Arrangement& found, const Blocks& whole,
                          Pins pins) {
  std::set<size_t> cuts;
  for (const auto& stop : found.stops) cuts.insert(stop.before);
  const auto add_passes = [&](const Blocks& blocks) {
    for (const std::vector<Patch>& block : blocks) {
      for (const size_t start : FindPasses(found.layer, block, found.hatch_mm))
        cuts.insert(start);
    }
  };
  add_passes(whole);
  if (found.governed_vectors == 0) return cuts;
  for (size_t i = 0; i < pins.fixed.size(); ++i)
    pins.fixed[i] = pins.fixed[i] && !pins.governed[i];
  add_passes(FindBlocks(found.layer, pins, {}));
  return cuts;
}

Box BoundsIn(const Frame& frame, const ToolpathLayer& layer, size_t begin,
             size_t end) {
  Box box;
  for (size_t i = begin; i < end; ++i) {
    box.Add(frame.ToLocal(layer.exposures[i].from));
    box.Add(frame.ToLocal(layer.exposures[i].to));
  }
  return box;
}

bool IsMeander(const ToolpathLayer& layer, std::span<const Patch> patches,
               const Patch& patch, double island_mm, double hatch_mm) {
  const double length_mm = patch.LengthMm();
  if (std::max(length_mm, patch.WidthMm()) <= 1.5 * island_mm) return false;
  // A stripe has another at the ends of its lines, and an island on some side.
  const Frame frame({}, patch.angle_deg);
  const Box own = BoundsIn(frame, layer, patch.begin(), patch.end());
  return std::none_of(patches.begin(), patches.end(), [&](const Patch& other) {
    if (&other == &patch) return false;
    const Box box = BoundsIn(frame, layer, other.begin(), other.end());
    const double beside_mm =
        std::min(own.max.y, box.max.y) - std::max(own.min.y, box.min.y);
    return beside_mm > hatch_mm / 2 &&
           std::max(box.min.x - own.max.x, own.min.x - box.max.x) <
               2 * hatch_mm;
  });
}

// How many patches at a block's start are one sweep across it, if they are
// nearly all of it. Lines over scattered pieces fall into many patches, but
// never turn back.
size_t SweepOf(const ToolpathLayer& layer, std::span<const Patch> patches) {
  const auto longest = std::max_element(patches.begin(), patches.end(),
                                        [](const Patch& a, const Patch& b) {
                                          return a.LengthMm() < b.LengthMm();
                                        });
  const Frame frame({}, longest->angle_deg);
  const auto across = [&](size_t i) {
    return frame.ToLocal(layer.exposures[i].from).y;
  };
  size_t count = 0;
  for (double side = 0; count < patches.size(); ++count) {
    const Patch& patch = patches[count];
    const double step_mm =
        count > 0 ? across(patch.begin()) - across(patch.begin() - 1) : 0;
    const double width_mm =
        across(patch.lines.back().begin) - across(patch.begin());
    if (side == 0) side = step_mm != 0 ? step_mm : width_mm;
    if (std::abs(std::remainder(patch.angle_deg - longest->angle_deg, 180)) >
            5 ||
        step_mm * side < 0 || width_mm * side < 0)
      break;
  }
  const size_t swept =
      count > 0 ? patches[count - 1].end() - patches[0].begin() : 0;
  return 10 * swept >= 9 * (patches.back().end() - patches[0].begin()) ? count
                                                                       : 0;
}

// A file's own jumps show its machine's speed, unless they are all slower than
// its marks.
double JumpSpeedOf(const ToolpathLayer& layer, double usual_mm_s) {
  if (layer.jump_mm_s) return *layer.jump_mm_s;
  const auto mark = std::find_if(
      layer.exposures.begin(), layer.exposures.end(),
      [](const Exposure& e) { return IsHatch(e.kind) && HasLength(e); });
  const double own_mm_s = FastestJumpMmS(layer);
  const bool slow = mark != layer.exposures.end() && own_mm_s < SpeedMmS(*mark);
  return own_mm_s > 0 &&
                 (slow || std::abs(own_mm_s - usual_mm_s) < 1e-4 * usual_mm_s)
             ? usual_mm_s
             : std::round(own_mm_s);
}

// Joins each feature for which `joins` holds to the one before it in its block.
template <typename Joins>
void JoinFeatures(std::vector<FeatureSpan>& features, const Joins& joins) {
  std::vector<FeatureSpan> joined;
  for (size_t i = 0; i < features.size(); ++i) {
    if (i > 0 && features[i].block == joined.back().block &&
        joins(joined.back(), i)) {
      joined.back().end = features[i].end;
    } else {
      joined.push_back(features[i]);
    }
  }
  features = std::move(joined);
}

// Glued lines that a stop or a further pass parts cannot move as one, so they
// stay.
void JoinGlued(const Pins& pins, std::vector<FeatureSpan>& features) {
  JoinFeatures(features, [&](const FeatureSpan&, size_t i) {
    return pins.glued[features[i].begin];
  });
  std::erase_if(features, [&](const FeatureSpan& span) {
    return pins.glued[span.begin] ||
           (span.end < pins.glued.size() && pins.glued[span.end]);
  });
}

// Neighbours of one block and part are joined in pairs until few enough are
// left.
void KeepToLimit(Arrangement& found) {
  std::vector<FeatureSpan>& features = found.features;
  if (features.size() > kMaxFeaturesPerLayer)
    found.features_found = features.size();
  for (size_t before = 0;
       features.size() > kMaxFeaturesPerLayer && features.size() != before;) {
    before = features.size();
    JoinFeatures(features, [&](const FeatureSpan& last, size_t i) {
      return last.begin == features[i - 1].begin &&
             last.fixed == features[i].fixed &&
             found.PartOf(last) == found.PartOf(features[i]);
    });
  }
  // What is left is one feature to a block or a part.
  if (features.size() > kMaxFeaturesPerLayer) features.clear();
}

void AddRecords(const ToolpathLayer& layer, size_t begin, size_t end, int block,
                std::vector<FeatureSpan>& features) {
  for (size_t i = begin; i < end; ++i) {
    const Exposure& e = layer.exposures[i];
    if (i == begin ||
        (e.feature != layer.exposures[i - 1].feature && e.from != e.to))
      features.push_back({i, i, block});
    features.back().end = i + 1;
  }
}

// `pitches_mm` gets the distance between like features, once for each line.
void AddFeatures(std::span<const Patch> pass, int block,
                 const FindOptions& options, Arrangement& found,
                 std::vector<double>& pitches_mm) {
  const ToolpathLayer& layer = found.layer;
  if (options.unit == FeatureUnit::kRecords)
    AddRecords(layer, pass.front().begin(), pass.back().end(), block,
               found.features);
  const Patch* const swept = pass.data() + SweepOf(layer, pass);
  for (const Patch& patch : pass) {
    const bool lines =
        options.unit == FeatureUnit::kLines ||
        (options.unit == FeatureUnit::kAuto &&
         (&patch < swept ||
          IsMeander(layer, pass, patch, options.island_mm, found.hatch_mm)));
    pitches_mm.insert(pitches_mm.end(), patch.lines.size(),
                      lines ? found.hatch_mm : patch.LengthMm());
    if (options.unit == FeatureUnit::kRecords) continue;
    if (!lines) found.features.push_back({patch.begin(), patch.end(), block});
    for (size_t i = 0; lines && i < patch.lines.size(); ++i)
      found.features.push_back(
          {patch.lines[i].begin, patch.lines[i].end, block});
  }
}

// The heat model should see them, as far as there is room: a record for a
// feature.
void AddGoverned(const Pins& pins, Arrangement& found) {
  const std::vector<Exposure>& all = found.layer.exposures;
  std::vector<FeatureSpan>& features = found.features;
  const size_t given = features.size();
  for (size_t begin = 0, end = 1;
       begin < all.size() && features.size() < kMaxFeaturesPerLayer;
       begin = end++) {
    while (end < all.size() && all[end].feature == all[begin].feature) ++end;
    if (std::all_of(pins.governed.begin() + begin, pins.governed.begin() + end,
                    std::identity()) &&
        std::any_of(all.begin() + begin, all.begin() + end, HasLength))
      features.push_back({begin, end, 0, true});
  }
  std::inplace_merge(features.begin(), features.begin() + given, features.end(),
                     [](const FeatureSpan& a, const FeatureSpan& b) {
                       return a.begin < b.begin;
                     });
}

void NumberBlocks(std::vector<FeatureSpan>& features) {
  std::optional<FeatureSpan> last;
  int block = -1;
  for (FeatureSpan& span : features) {
    block +=
        !last || last->block != span.block || last->fixed || span.fixed ? 1 : 0;
    last = span;
    span.block = block;
  }
}

Lattice LatticeOf(const Arrangement& found, std::span<const Patch> patches,
                  double pitch_mm) {
  const Patch& largest = *std::max_element(
      patches.begin(), patches.end(), [](const Patch& a, const Patch& b) {
        return a.lines.size() * a.LengthMm() < b.lines.size() * b.LengthMm();
      });
  const Frame frame({}, largest.angle_deg);
  const Point corner =
      BoundsIn(frame, found.layer, largest.begin(), largest.end()).min;
  return {frame.ToWorld({corner.x, corner.y - found.hatch_mm / 2}),
          largest.angle_deg, pitch_mm < found.hatch_mm ? 0 : pitch_mm};
}

}  // namespace

Arrangement FindFeatures(ToolpathLayer given, const FindOptions& options) {
  Arrangement found{.layer = std::move(given)};
  ToolpathLayer& layer = found.layer;
  found.jump_mm_s = JumpSpeedOf(layer, options.jump_mm_s);
  layer.jump_mm_s = found.jump_mm_s;
  const bool lasers = HasSeveralLasers(layer.exposures);
  if (lasers) GatherLasers(layer, options.hatch_mm);
  const Pins pins = FindPins(layer);
  found.governed_vectors =
      std::count(pins.governed.begin(), pins.governed.end(), true);
  FindStops(found);

  Blocks blocks = FindBlocks(layer, pins, {});
  found.hatch_mm = UsualHatchMm(AllPatches(blocks), options.hatch_mm);
  if (const std::set<size_t> cuts = FindCuts(found, blocks, pins);
      !cuts.empty())
    blocks = FindBlocks(layer, pins, cuts);
  const std::vector<Patch> patches = AllPatches(blocks);

  std::vector<double> pitches_mm;
  for (int block = 0; block < std::ssize(blocks); ++block)
    AddFeatures(blocks[block], block, options, found, pitches_mm);
  JoinGlued(pins, found.features);
  if (lasers)
    found.timed_features = PinSynchronised(
        found, EndsOfSharedPatches(layer, patches, found.hatch_mm));
  KeepToLimit(found);
  AddGoverned(pins, found);
  NumberBlocks(found.features);
  if (!patches.empty())
    found.lattice = LatticeOf(found, patches, Median(pitches_mm));
  return found;
}

}  // namespace meltpath::planner
