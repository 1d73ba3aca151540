// Finds where a layer lies just above a face that looks down, or just below one
// that looks up.

#pragma once

#include <functional>
#include <map>

#include "common/base/region.h"

namespace meltpath::planner {

struct SkinOptions {
  // How thick each skin is; 0 for none.
  int down_layers = 0;
  int up_layers = 0;
  // Steeper faces get no skin.
  double angle_deg = 45;

  bool any() const { return down_layers > 0 || up_layers > 0; }
};

// They may overlap each other, and reach beyond the layer's slice.
struct Skins {
  Region down;
  Region up;

  bool empty() const { return down.empty() && up.empty(); }
};

class SkinFinder {
 public:
  struct Level {
    // Of all parts, without their supports.
    Region solid;
    double thickness_mm = 0;
    bool on_plate = false;
  };
  // It is asked for the layers from `down_layers` below one to `up_layers`
  // above it, but for none under the plate. Above the part they are empty.
  using Levels = std::function<const Level&(int layer)>;

  explicit SkinFinder(const SkinOptions& options) : options_(options) {}

  // From the bottom up, each face is worked out only once.
  Skins At(int layer, const Levels& levels);

 private:
  // The face of `layer` toward the layer `beside`.
  const Region& Face(int layer, int beside, const Levels& levels);

  SkinOptions options_;
  std::map<std::pair<int, int>, Region> faces_;
};

}  // namespace meltpath::planner
