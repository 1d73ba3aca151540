#include "services/planner/powder_bed/hatch/hatch.h"

#include <algorithm>
#include <utility>

#include "common/base/limits.h"
#include "common/base/range.h"
#include "common/geometry/polygons.h"
#include "common/geometry/segment_grid.h"
#include "services/planner/powder_bed/hatch/patterns.h"
#include "services/planner/powder_bed/hatch/scanlines.h"
#include "services/planner/powder_bed/hatch/short_vectors.h"
#include "services/planner/powder_bed/hatch/skins.h"

namespace meltpath::planner {
namespace {

// Contours and hatching follow the slice this closely. A finer outline would
// only cost time, and give the scanner vectors too short to follow.
constexpr double kChordMm = 5e-4;

void Append(const Region& rings, Region& all) {
  all.insert(all.end(), rings.begin(), rings.end());
}

void AddContours(const Region& pass, LayerScan& scan) {
  for (const Ring& exact : pass) {
    Ring ring = Simplify(exact, kChordMm);
    for (Point& p : ring) p = Rounded(p);
    ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
    if (ring.size() > 1 && ring.back() == ring.front()) ring.pop_back();
    if (ring.size() >= 3) scan.contours.push_back(std::move(ring));
  }
}

// Starts a ring `share` of its length farther round. That makes a new corner,
// unless there is one within `snap_mm`.
void MoveStart(double share, double snap_mm, Ring& ring) {
  double left_mm = share * Perimeter({ring});
  for (size_t i = 0; i < ring.size(); ++i) {
    const Vector side{ring[i], ring[(i + 1) % ring.size()]};
    const double length_mm = side.length();
    if (left_mm > length_mm) {
      left_mm -= length_mm;
      continue;
    }
    size_t start = i + 1;
    if (std::min(left_mm, length_mm - left_mm) >= snap_mm) {
      ring.insert(ring.begin() + start,
                  Rounded(Between(side.from, side.to, left_mm / length_mm)));
    } else if (left_mm < length_mm / 2) {
      start = i;
    }
    std::rotate(ring.begin(), ring.begin() + start, ring.end());
    return;
  }
}

void MoveStarts(const HatchOptions& options, std::vector<Ring>& contours) {
  // So that the passes around one boundary do not start side by side.
  constexpr double kSharePerContour = std::numbers::sqrt2 - 1;
  const double snap_mm =
      std::max(options.hatch_mm, options.min_vector_mm + kRoundingMm);
  double share = options.contour_start.value_or(0);
  for (Ring& ring : contours) {
    MoveStart(share - std::floor(share), snap_mm, ring);
    share += kSharePerContour;
  }
}

// How a slice is shared out, apart from its contours.
struct Layout {
  Region hatched;
  std::vector<Region> walls;
  double wall_width_mm = 0;
  // What the outermost contour encloses.
  Region contoured;
};

Layout LayOutWithoutContours(const Region& slice, double hatch_mm) {
  // A wall of exactly one hatch is hatched.
  const double inset_mm = 0.49 * hatch_mm;
  Layout layout{slice, ThinWalls(slice, Offset(slice, -inset_mm), inset_mm),
                hatch_mm};
  Region walls;
  for (const Region& wall : layout.walls) Append(wall, walls);
  // Grown a little, so that rounding leaves no splinter of a wall behind.
  if (!walls.empty()) {
    layout.hatched = Difference(slice, Offset(walls, 2 * kGridMm));
  }
  return layout;
}

// Each pass melts half a hatch to either side, and the hatching takes the rest.
Layout LayOutWithContours(const Region& slice, const HatchOptions& options,
                          LayerScan& scan) {
  const double offset_mm = options.contour_offset_mm;
  const double half_mm = options.hatch_mm / 2;
  // A pass too thin to be written must not hide the wall it lies in.
  const auto inset = [](const Region& region, double mm) {
    Region pass = Offset(region, -mm);
    std::erase_if(pass, [](const Ring& ring) {
      const double area_mm2 = SignedArea(ring);
      return area_mm2 > 0 && area_mm2 < kChordMm * Perimeter({ring});
    });
    return pass;
  };
  Region pass = inset(slice, offset_mm);
  AddContours(pass, scan);
  Layout layout{{},
                ThinWalls(slice, pass, offset_mm),
                std::max(2 * offset_mm, options.hatch_mm),
                pass};
  Region inside = Offset(pass, -half_mm);
  for (int i = 1; i < options.contours && !inside.empty(); ++i) {
    pass = inset(inside, half_mm);
    AddContours(pass, scan);
    // Where the next pass does not fit, hatching fills in.
    for (const Region& gap : ThinWalls(inside, pass, half_mm)) {
      Append(gap, layout.hatched);
    }
    inside = Offset(pass, -half_mm);
  }
  Append(inside, layout.hatched);
  return layout;
}

}  // namespace

absl::Status HatchOptions::Validate() const {
  MP_RETURN_IF_ERROR(
      CheckRange("hatch_mm", hatch_mm, {kShortestMarkMm, kMaxPartMm}));
  if (pattern != Pattern::kLines) {
    MP_RETURN_IF_ERROR(
        CheckRange("island_mm", island_mm, {hatch_mm, kMaxCoordinateMm}));
  }
  if (!std::isfinite(angle_deg)) {
    return BadInput("angle_deg is {}; use a finite value", angle_deg);
  }
  const double most_mm =
      pattern == Pattern::kLines ? kMaxPartMm : island_mm / 2;
  MP_RETURN_IF_ERROR(CheckRange("overlap_mm", overlap_mm, {0, most_mm}));
  MP_RETURN_IF_ERROR(CheckRange("min_vector_mm", min_vector_mm, {0, most_mm}));
  MP_RETURN_IF_ERROR(CheckRange("contours", contours, {0, 1000}));
  return CheckRange("contour_offset_mm", contour_offset_mm, {0, kMaxPartMm});
}

absl::StatusOr<LayerScan> HatchLayer(const Region& slice,
                                     const HatchOptions& options,
                                     const Skins& skins) {
  MP_RETURN_IF_ERROR(options.Validate());
  LayerScan scan;
  const Layout layout = options.contours == 0
                            ? LayOutWithoutContours(slice, options.hatch_mm)
                            : LayOutWithContours(slice, options, scan);
  MP_RETURN_IF_ERROR(FillWithPattern(layout.hatched, options, scan));
  for (const Region& wall : layout.walls) {
    WallTrack track = TrackWall(wall, layout.wall_width_mm);
    scan.unscanned_mm2 += track.unscanned_mm2;
    if (track.feature.vectors.empty()) continue;
    scan.features.push_back(std::move(track.feature));
    ++scan.thin_features;
  }
  if (options.min_vector_mm > 0) {
    const Region& contoured = options.contours == 0 ? slice : layout.contoured;
    ReplaceShortVectors({layout.hatched, contoured, slice}, options, scan);
  }
  if (options.contour_start) MoveStarts(options, scan.contours);
  if (!skins.empty())
    DivideBySkins(skins, slice, layout.hatched, options, scan);
  size_t vectors = 0;
  for (const Feature& feature : scan.features)
    vectors += feature.vectors.size();
  for (const Ring& ring : scan.contours) vectors += ring.size();
  MP_RETURN_IF_ERROR(CheckLayerSize(vectors, scan.features.size()));
  return scan;
}

}  // namespace meltpath::planner
