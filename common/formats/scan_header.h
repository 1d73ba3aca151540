#pragma once

#include <map>
#include <string>

#include "common/formats/scan_source.h"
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
  // What a 3DThesis path's multipliers are of.
  double beam_power_w = 200;

  // Counts a layer, and takes in its bounds and its parts.
  void Add(const ToolpathLayer& layer) {
    ++layers;
    bounds.min.z = std::min(bounds.min.z, layer.z_mm);
    bounds.max.z = std::max(bounds.max.z, layer.z_mm);
    for (const Exposure& e : layer.exposures) {
      for (const Point p : {e.from, e.to}) bounds.Add({p.x, p.y, layer.z_mm});
    }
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
