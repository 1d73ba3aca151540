#pragma once

#include <map>
#include <string>

#include "common/formats/scan_file.h"
#include "common/geometry/mesh.h"
#include "common/toolpath/toolpath.h"

namespace meltpath {

// What a scan file says before or after its layers.
struct ScanHeader {
  // By the number that styles give. Any text.
  std::map<int, std::string> parts;
  // With z measured as the layers' is.
  Box3 bounds;
  // Empty ones included.
  int layers = 0;
  ScanSource source;
  // The job's own beam, which stands in where a format needs a value. A
  // 3DThesis path's multipliers are of its power.
  ScanDefaults beam{200, 1200, 0.03};
  // The number of the file's first layer, and the height of the last that has
  // exposures.
  int first_layer = 1;
  double top_mm = 0;
  // Between two layers, for the formats that have one clock for all.
  double recoat_s = 10;
  // Of a Freemelt build: the Open Beam Path that heats the plate until it has
  // `start_k`, and so many times each layer of powder. Empty for no heating.
  std::string preheat;
  int preheat_repeats = 1;
  double start_k = 0;

  void Enclose(double z_mm, std::span<const Exposure> exposures) {
    bounds.min.z = std::min(bounds.min.z, z_mm);
    bounds.max.z = std::max(bounds.max.z, z_mm);
    for (const Exposure& e : exposures) {
      for (const Point p : {e.from, e.to}) bounds.Add({p.x, p.y, z_mm});
    }
  }

  // Counts a layer, and takes in its bounds and its parts.
  void Add(const ToolpathLayer& layer) {
    if (layers++ == 0) first_layer = layer.number;
    if (!layer.exposures.empty()) top_mm = layer.z_mm;
    Enclose(layer.z_mm, layer.exposures);
    if (layer.styles.empty() && !layer.exposures.empty())
      parts.try_emplace(Style().part);
    for (const Style& style : layer.styles) parts.try_emplace(style.part);
  }

  // With 0 for what has no extent.
  Box3 FiniteBounds() const {
    Box3 box = bounds;
    for (double* mm : {&box.min.x, &box.min.y, &box.min.z, &box.max.x,
                       &box.max.y, &box.max.z})
      *mm = std::isfinite(*mm) ? *mm : 0;
    return box;
  }
};

}  // namespace meltpath
