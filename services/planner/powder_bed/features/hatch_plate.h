// Hatches a layer of all that stands on the plate.

#pragma once

#include "absl/status/statusor.h"
#include "services/planner/powder_bed/features/arrangement.h"

namespace meltpath::planner {

// One part's or support's share of a layer.
struct PlatePiece {
  int part = 1;
  bool support = false;
  Region region;
  // Supports that are single tracks.
  std::vector<Ring> tracks;
  // In place of the layer's, for a part whose slices skip layers.
  std::optional<Skins> skins;
};

struct PlateOptions {
  HatchOptions hatching;
  Beam beam;
  Beam support_beam;
  // Where the gas blows to. Vectors then advance against it.
  std::optional<double> gas_flow_deg;
  // Whether the build is one mesh, with no support, gas flow or waits.
  bool steady = false;
  bool contours_first = false;
  // Unset, they have `beam`.
  std::optional<Beam> contour_beam;
  // These are used only where a layer has such a skin.
  Beam downskin_beam;
  Beam downskin_contour_beam;
  Beam upskin_beam;
  // Whether the skins are in the core's block, so that the rules for the gas
  // and for neighbours hold across their borders.
  bool skins_with_core = false;
};

// It grows as scanning advances against the gas; 0 without a flow.
inline double UpwindMm(Point p, std::optional<double> gas_flow_deg) {
  return gas_flow_deg ? -Frame({}, *gas_flow_deg).ToLocal(p).x : 0;
}

// The parts' core is one block, and then each skin is one. Their contours
// follow or come first, then the solid supports as a further block, and then
// the single tracks. Where pieces overlap, a part goes before a support, and an
// earlier piece before a later one. Supports have no skins.
absl::StatusOr<Arrangement> HatchPlate(int layer, double z_mm,
                                       std::vector<PlatePiece> pieces,
                                       const PlateOptions& options,
                                       const Skins& skins = {});

}  // namespace meltpath::planner
