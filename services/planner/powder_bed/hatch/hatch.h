// Turns a slice into the vectors that melt it.

#pragma once

#include <optional>
#include <vector>

#include "common/base/region.h"
#include "common/base/status.h"
#include "common/toolpath/feature.h"
#include "common/toolpath/toolpath.h"
#include "services/planner/powder_bed/hatch/skin_finder.h"

namespace meltpath::planner {

enum class Pattern { kChessboard, kStripes, kLines };

struct HatchOptions {
  Pattern pattern = Pattern::kChessboard;
  double hatch_mm = 0.1;
  // Side of an island or width of a stripe. At least `hatch_mm`.
  double island_mm = 5;
  // This layer's hatch direction, anticlockwise from x.
  double angle_deg = 0;
  // Passes around each boundary, `hatch_mm` apart.
  int contours = 1;
  // How far inside the boundary the first pass runs.
  double contour_offset_mm = 0.05;
  // How far round a contour starts, as a share of its length from its leftmost
  // corner. Each further one starts farther round. Unset, all start there.
  std::optional<double> contour_start;
  // PlanSpec in plan.proto explains these.
  double overlap_mm = 0;
  double min_vector_mm = 0;

  absl::Status Validate() const;
};

// Every coordinate is a multiple of 0.0001 mm, and no vector has zero length.
struct LayerScan {
  // In sequential order. Empty if the contours alone cover the slice.
  std::vector<Feature> features;
  // The outermost pass first.
  std::vector<Ring> contours;
  // Its origin is the lower left corner of the hatched area's bounding box in
  // the turned frame.
  Lattice lattice;
  // This many of the last features are tracks along walls too thin for a
  // contour, for hatching or for the shortest vector. They do not follow the
  // lattice.
  int thin_features = 0;
  // Area of walls too thin even for such a track.
  double unscanned_mm2 = 0;
  // Of each feature, if the layer has skins.
  std::vector<ExposureKind> kinds;
  // If it has a downskin: for each contour, whether the side from each corner
  // lies in it.
  std::vector<std::vector<bool>> overhangs;
};

// INVALID_ARGUMENT for bad options, or past kMaxFeaturesPerLayer or
// kMaxVectorsPerLayer.
absl::StatusOr<LayerScan> HatchLayer(const Region& slice,
                                     const HatchOptions& options,
                                     const Skins& skins = {});

}  // namespace meltpath::planner
