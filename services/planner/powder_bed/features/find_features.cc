#include "services/planner/powder_bed/features/find_features.h"

#include "common/base/limits.h"
#include "common/base/median.h"
#include "common/formats/records.h"
#include "common/formats/settings.h"
#include "common/toolpath/timeline.h"
#include "services/planner/powder_bed/features/patches.h"

namespace meltpath::planner {
namespace {

// Files that give times round them, and so the speeds.
constexpr double kSameSpeed = 0.02;

// Where the block that starts at `begin` ends.
size_t BlockEnd(const ToolpathLayer& layer, size_t begin) {
  const std::vector<Exposure>& all = layer.exposures;
  const Exposure& first = all[begin];
  const double speed_mm_s = SpeedMmS(first);
  size_t end = begin + 1;
  for (; end < all.size(); ++end) {
    const Exposure& e = all[end];
    if (e.kind != first.kind || e.power_w != first.power_w ||
        e.sigma_mm != first.sigma_mm ||
        std::abs(Distance(e.from, e.to) / speed_mm_s - e.duration_s) >
            kSameSpeed * e.duration_s + 2e-6 ||
        (e.style != all[end - 1].style &&
         layer.StyleOf(e).settings != layer.StyleOf(first).settings)) {
      break;
    }
  }
  return end;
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
double JumpSpeedOf(const ToolpathLayer& layer, double mark_mm_s,
                   double usual_mm_s) {
  const double own_mm_s = JumpSpeedMmS(layer);
  return own_mm_s > 0 && (own_mm_s < mark_mm_s ||
                          std::abs(own_mm_s - usual_mm_s) < 1e-4 * usual_mm_s)
             ? usual_mm_s
             : std::round(own_mm_s);
}

// Neighbours in one block are joined in pairs until few enough are left.
void KeepToLimit(std::vector<FeatureSpan>& features) {
  for (size_t before = 0;
       features.size() > kMaxFeaturesPerLayer && features.size() != before;) {
    before = features.size();
    std::vector<FeatureSpan> joined;
    for (size_t i = 0; i < features.size(); ++i) {
      joined.push_back(features[i]);
      if (i + 1 < features.size() && features[i + 1].block == features[i].block)
        joined.back().end = features[++i].end;
    }
    features = std::move(joined);
  }
  // What is left is one feature to a block, and cannot move anyway.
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

}  // namespace

Arrangement FindFeatures(ToolpathLayer layer, const FindOptions& options) {
  Arrangement found{.hatch_mm = options.hatch_mm,
                    .jump_mm_s = options.jump_mm_s};
  // So much data is likely to be about each vector, and its record must not be
  // split.
  std::vector<bool> bulky(std::max<size_t>(1, layer.styles.size()));
  for (size_t i = 0; i < layer.styles.size(); ++i) {
    for (const auto& [name, value] : layer.styles[i].settings)
      bulky[i] = bulky[i] || value.size() > kMaxSharedSettingBytes;
  }
  std::vector<Patch> patches;
  std::vector<size_t> firsts;
  for (size_t i = 0; i < layer.exposures.size();) {
    const Exposure& e = layer.exposures[i];
    if (!IsHatch(e.kind) || e.from == e.to || e.power_w == 0 ||
        bulky[e.style]) {
      ++i;
      continue;
    }
    firsts.push_back(patches.size());
    for (Patch& patch : FindPatches(layer, i, BlockEnd(layer, i)))
      patches.push_back(std::move(patch));
    i = patches.back().end();
  }
  firsts.push_back(patches.size());
  found.hatch_mm = UsualHatchMm(patches, options.hatch_mm);
  std::vector<double> pitches_mm;
  for (int block = 0; block + 1 < std::ssize(firsts); ++block) {
    const std::span<const Patch> own(&patches[firsts[block]],
                                     firsts[block + 1] - firsts[block]);
    if (options.unit == FeatureUnit::kRecords)
      AddRecords(layer, own.front().begin(), own.back().end(), block,
                 found.features);
    const Patch* const swept = own.data() + SweepOf(layer, own);
    for (const Patch& patch : own) {
      const bool lines =
          options.unit == FeatureUnit::kLines ||
          (options.unit == FeatureUnit::kAuto &&
           (&patch < swept ||
            IsMeander(layer, own, patch, options.island_mm, found.hatch_mm)));
      pitches_mm.insert(pitches_mm.end(), patch.lines.size(),
                        lines ? found.hatch_mm : patch.LengthMm());
      if (options.unit == FeatureUnit::kRecords) continue;
      if (!lines) found.features.push_back({patch.begin(), patch.end(), block});
      for (size_t i = 0; lines && i < patch.lines.size(); ++i)
        found.features.push_back(
            {patch.lines[i].begin, patch.lines[i].end, block});
    }
  }
  KeepToLimit(found.features);
  if (!found.features.empty()) {
    const Patch& largest = *std::max_element(
        patches.begin(), patches.end(), [](const Patch& a, const Patch& b) {
          return a.lines.size() * a.LengthMm() < b.lines.size() * b.LengthMm();
        });
    const Frame frame({}, largest.angle_deg);
    const Point corner =
        BoundsIn(frame, layer, largest.begin(), largest.end()).min;
    const double pitch_mm = Median(pitches_mm);
    found.lattice = {frame.ToWorld({corner.x, corner.y - found.hatch_mm / 2}),
                     largest.angle_deg,
                     pitch_mm < found.hatch_mm ? 0 : pitch_mm};
    const Exposure& mark =
        *std::find_if(layer.exposures.begin() + largest.begin(),
                      layer.exposures.end(), HasLength);
    found.jump_mm_s = JumpSpeedOf(layer, SpeedMmS(mark), options.jump_mm_s);
  }
  found.layer = std::move(layer);
  return found;
}

}  // namespace meltpath::planner
