
#include <algorithm>
#include <cmath>
#include <limits>

#include "common/base/denormals.h"
#include "services/thermal/layer/coverage.h"
#include "services/thermal/layer/surface.h"

namespace meltpath::thermal {
namespace {

// Interpolates a level between its cells' centres, among cells with solid.
double RiseAt(const Field& rise, const Field& area, const LevelLayout& level,
              Point p) {
  const double x = p.x / level.cell_x_mm - 0.5;
  const double y = p.y / level.cell_y_mm - 0.5;
  const int left = std::floor(x);
  const int lower = std::floor(y);
  double sum = 0;
  double weights = 0;
  for (int j = std::max(lower, 0); j <= lower + 1 && j < level.surface.y1;
       ++j) {
    for (int i = std::max(left, 0); i <= left + 1 && i < level.surface.x1;
         ++i) {
      const double weight =
          (1 - std::abs(x - i)) * (1 - std::abs(y - j)) * *area.at(i, j);
      sum += weight * *rise.at(i, j);
      weights += weight;
    }
  }
  return weights > 0 ? sum / weights : 0;
}

}  // namespace

report::Raster DrawSurface(const LayerModel& model,
                           std::span<const int> scanned) {
  const FlushDenormals flush;
  Surface surface(model);
  for (const auto [place, end_s] : model.Timetable(scanned)) {
    surface.Scan(scanned[place], end_s);
    surface.Update(0);
  }

  Region outline = model.problem().strata[0].solid;
  const Box box = Bounds(outline);
  report::Raster map{box.min, std::max(box.width(), box.height()) / kMapPixels};
  map.columns =
      std::clamp<int>(std::ceil(box.width() / map.pixel_mm), 1, kMapPixels);
  map.rows =
      std::clamp<int>(std::ceil(box.height() / map.pixel_mm), 1, kMapPixels);
  for (Ring& ring : outline) {
    for (Point& p : ring) p = {p.x - box.min.x, p.y - box.min.y};
  }
  const CellRect pixels{0, 0, map.columns, map.rows};
  map.values = Coverage(outline, map.pixel_mm, map.pixel_mm, pixels);

  const Layout& layout = model.layout();
  for (int y = 0; y < map.rows; ++y) {
    for (int x = 0; x < map.columns; ++x) {
      float& pixel = map.values[pixels.Index(x, y)];
      // A low threshold keeps walls thinner than a pixel in the picture.
      if (pixel < 0.1F) {
        pixel = std::numeric_limits<float>::quiet_NaN();
        continue;
      }
      const Point p =
          layout.frame.ToLocal({box.min.x + (x + 0.5) * map.pixel_mm,
                                box.min.y + (y + 0.5) * map.pixel_mm});
      double kelvin = model.problem().initial_k;
      for (int l = 0; l < model.levels(); ++l) {
        kelvin += RiseAt(surface.rise(l), model.area(l), layout.levels[l], p);
      }
      pixel = kelvin;
    }
  }
  return map;
}

}  // namespace meltpath::thermal
