#include "common/formats/three_mf_slices.h"

#include <algorithm>

#include "common/base/median.h"
#include "common/formats/layer_builder.h"
#include "common/geometry/polygons.h"
#include "common/text/numbers.h"
#include "common/toolpath/checks.h"

namespace meltpath::three_mf {
namespace {

constexpr double kHeightGridMm = 1e-5;

// Of a stack in the build: its bottom, and then the top of each slice.
absl::StatusOr<std::vector<double>> HeightsOf(const Placement& placement) {
  const auto& rows = placement.transform.rows;
  if (rows[0].z != 0 || rows[1].z != 0 || rows[2].x != 0 || rows[2].y != 0 ||
      !(rows[2].z > 0))
    return BadInput("a transform tilts an object's slices");
  const auto height = [&](double z) {
    return std::round(placement.transform({0, 0, z}).z * 1e5) / 1e5;
  };
  std::vector<double> heights_mm = {height(placement.bottom)};
  for (const auto& [slice, scale] : placement.slices) {
    const double top_mm = height(scale * slice->top);
    if (!(top_mm >= heights_mm.back()))
      return BadInput("the slice at ztop {} lies below the one before it",
                      slice->top);
    heights_mm.push_back(top_mm);
  }
  for (const double mm : {heights_mm.front(), heights_mm.back()})
    MP_RETURN_IF_ERROR(CheckRange("a slice's height", mm, kCoordinateRangeMm));
  return heights_mm;
}

Ring PlacePolygon(const Ring& polygon, const Placement& placement,
                  double scale) {
  Ring ring;
  ring.reserve(polygon.size());
  for (const Point p : polygon) {
    const Point3 placed = placement.transform({scale * p.x, scale * p.y, 0});
    ring.push_back({Tidied(placed.x), Tidied(placed.y)});
  }
  return ring;
}

bool IsOpen(const Ring& polygon, const Placement& placement) {
  return polygon.front() != polygon.back() ||
         placement.object->type == "support";
}

struct LayeredSlice {
  const Placement* placement;
  PlacedSlice slice;
};

// Gives each slice its layer.
class Layering {
 public:
  absl::Status Add(const Placement& placement) {
    if (placement.slices.empty()) return absl::OkStatus();
    Column& column = columns_.emplace_back(Column{&placement});
    MP_ASSIGN_OR_RETURN(column.heights_mm, HeightsOf(placement));
    std::vector<double> steps_mm;
    for (size_t i = 1; i < column.heights_mm.size(); ++i) {
      const double step_mm = column.heights_mm[i] - column.heights_mm[i - 1];
      if (step_mm > 0) steps_mm.push_back(Tidied(step_mm));
    }
    if (!steps_mm.empty()) column.thickness_mm = Median(steps_mm);
    base_mm = std::min(base_mm, column.heights_mm[0]);
    return absl::OkStatus();
  }

  // The finest and lowest stack sets the layers first.
  void Arrange(std::vector<std::string>& warnings) {
    std::stable_sort(columns_.begin(), columns_.end(),
                     [](const Column& a, const Column& b) {
                       return std::pair(a.thickness_mm, a.heights_mm[0]) <
                              std::pair(b.thickness_mm, b.heights_mm[0]);
                     });
    for (const Column& column : columns_) ArrangeColumn(column);
    for (auto& [top_mm, slices] : layers) {
      std::stable_sort(slices.begin(), slices.end(),
                       [](const LayeredSlice& a, const LayeredSlice& b) {
                         return a.placement < b.placement;
                       });
    }
    if (moved_mm_ > kHeightGridMm) {
      warnings.push_back(fmt::format(
          "The parts' slices end at different heights. They were moved by up "
          "to {:.3g} mm, so that they share layers.",
          moved_mm_));
    }
    if (!columns_.empty() &&
        columns_.back().thickness_mm > 1.01 * columns_[0].thickness_mm) {
      warnings.emplace_back(
          "The parts' slices differ in thickness. Each is melted once, in the "
          "layer at its top.");
    }
    if (flat_) {
      warnings.emplace_back(
          "Slices that end where they start have no thickness, and are not "
          "melted.");
    }
  }

  // By their tops.
  std::map<double, std::vector<LayeredSlice>> layers;
  double base_mm = Box3::kFar;

 private:
  struct Column {
    const Placement* placement;
    std::vector<double> heights_mm;
    double thickness_mm = Box3::kFar;
  };

  void ArrangeColumn(const Column& column) {
    const std::vector<double>& heights_mm = column.heights_mm;
    double below_mm = -Box3::kFar;
    for (size_t i = 1; i < heights_mm.size(); ++i) {
      const PlacedSlice& slice = column.placement->slices[i - 1];
      const double own_mm = heights_mm[i] - heights_mm[i - 1];
      if (own_mm == 0) {
        flat_ |= !slice.slice->polygons.empty();
        if (i == 1) layers.try_emplace(heights_mm[i]);
        continue;
      }
      // Short of the next slice's top, which has to find a layer above.
      const double next_mm = i + 1 < heights_mm.size()
                                 ? heights_mm[i + 1] - heights_mm[i]
                                 : own_mm;
      const double reach_mm =
          std::min({own_mm, next_mm, columns_[0].thickness_mm}) / 2;
      below_mm = NearestTop(heights_mm[i], reach_mm, below_mm);
      moved_mm_ = std::max(moved_mm_, std::abs(below_mm - heights_mm[i]));
      layers[below_mm].push_back({column.placement, slice});
    }
  }

  // Of the layers above `below_mm`; `top_mm` itself if none is within reach.
  double NearestTop(double top_mm, double reach_mm, double below_mm) const {
    constexpr double kSlackMm = kHeightGridMm / 10;
    double nearest_mm = top_mm;
    double least_mm = reach_mm + 2 * kSlackMm;
    const auto above = layers.lower_bound(top_mm);
    for (auto layer = above == layers.begin() ? above : std::prev(above);
         layer != layers.end(); ++layer) {
      const double off_mm = std::abs(layer->first - top_mm);
      if (layer->first > below_mm && off_mm < least_mm - kSlackMm) {
        nearest_mm = layer->first;
        least_mm = off_mm;
      }
      if (layer == above) break;
    }
    return nearest_mm;
  }

  std::vector<Column> columns_;
  double moved_mm_ = 0;
  bool flat_ = false;
};

absl::Status AddPolygons(const LayeredSlice& layered, LayerBuilder& builder,
                         bool& unclosed) {
  const Placement& placement = *layered.placement;
  const bool support = placement.role == Role::kSupport;
  for (const Ring& polygon : layered.slice.slice->polygons) {
    if (polygon.empty()) continue;
    std::vector<double> xy_mm;
    for (const Point p : PlacePolygon(polygon, placement, layered.slice.scale))
      xy_mm.insert(xy_mm.end(), {p.x, p.y});
    const bool open = IsOpen(polygon, placement);
    unclosed |= open && !support;
    const RecordShape shape = open                      ? RecordShape::kOpen
                              : SignedArea(polygon) < 0 ? RecordShape::kHole
                                                        : RecordShape::kOuter;
    const ExposureKind kind = support ? ExposureKind::kSupport
                              : open  ? ExposureKind::kHatch
                                      : ExposureKind::kContour;
    MP_RETURN_IF_ERROR(builder.AddLines(
        {.kind = kind, .style = {placement.body + 1, shape}}, xy_mm));
  }
  return absl::OkStatus();
}

absl::StatusOr<Region> RegionOf(const PlacedSlice& placed,
                                const Placement& placement) {
  std::vector<Ring> rings;
  for (const Ring& polygon : placed.slice->polygons) {
    if (polygon.empty() || IsOpen(polygon, placement)) continue;
    rings.push_back(PlacePolygon(polygon, placement, placed.scale));
    for (const Point p : rings.back()) {
      for (const double mm : {p.x, p.y})
        MP_RETURN_IF_ERROR(CheckRange("a coordinate", mm, kCoordinateRangeMm));
    }
  }
  return Fill(rings);
}

absl::Status AddPrisms(const Region& region, double bottom_mm, double top_mm,
                       Mesh& mesh, Part& part) {
  if (region.empty() || top_mm <= bottom_mm) return absl::OkStatus();
  for (const Ring& ring : region) {
    const Mesh prism = PrismMesh(ring, bottom_mm, top_mm);
    part.triangles += std::ssize(prism.triangles);
    if (part.triangles > kMaxTriangles)
      return BadInput("the slices make more triangles than the limit of {}",
                      kMaxTriangles);
    Append(prism, mesh);
  }
  part.volume_mm3 += Area(region) * (top_mm - bottom_mm);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<ScanFacts> VisitSlices(const Package& package, ScanFacts facts,
                                      const ScanDefaults& defaults,
                                      const LayerVisitor& visit) {
  Layering layering;
  for (const Placement& placement : package.placements)
    MP_RETURN_IF_ERROR(layering.Add(placement));
  layering.Arrange(facts.warnings);
  LayerBuilder builder(defaults, facts);
  bool unclosed = false;
  for (const auto& [top_mm, slices] : layering.layers) {
    MP_RETURN_IF_ERROR(builder.StartLayer(top_mm - layering.base_mm).status());
    for (const LayeredSlice& slice : slices)
      MP_RETURN_IF_ERROR(AddPolygons(slice, builder, unclosed));
    if (!visit(builder.Finish())) break;
  }
  if (unclosed) {
    facts.warnings.emplace_back(
        "Some of a part's polygons are not closed. They are read as single "
        "tracks, and enclose nothing.");
  }
  return facts;
}

absl::Status StackSlices(const Package& package, Part& part) {
  for (const Placement& placement : package.placements) {
    if (placement.slices.empty()) continue;
    MP_ASSIGN_OR_RETURN(const auto heights_mm, HeightsOf(placement));
    Mesh& mesh = part.bodies[placement.body].mesh;
    // Equal slices make one prism.
    Region region;
    double bottom_mm = heights_mm[0];
    for (size_t i = 0; i < placement.slices.size(); ++i) {
      MP_ASSIGN_OR_RETURN(Region next,
                          RegionOf(placement.slices[i], placement));
      if (next == region) continue;
      MP_RETURN_IF_ERROR(
          AddPrisms(region, bottom_mm, heights_mm[i], mesh, part));
      region = std::move(next);
      bottom_mm = heights_mm[i];
    }
    MP_RETURN_IF_ERROR(
        AddPrisms(region, bottom_mm, heights_mm.back(), mesh, part));
  }
  return absl::OkStatus();
}

}  // namespace meltpath::three_mf
