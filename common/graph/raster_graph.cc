#include "common/graph/raster_graph.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "common/base/status.h"
#include "common/geometry/pixels.h"

namespace meltpath {
namespace {

// Coordinates that differ by less are the same, but for rounding.
constexpr double kSameMm = 2e-3;

// The usual step between rows or columns, so that one stray node does not set
// it.
double Pitch(const std::vector<Point3>& nodes) {
  std::vector<double> steps;
  for (const double Point3::*axis : {&Point3::x, &Point3::y}) {
    std::vector<double> values;
    values.reserve(nodes.size());
    for (const Point3& p : nodes) values.push_back(p.*axis);
    std::sort(values.begin(), values.end());
    for (size_t i = 1; i < values.size(); ++i) {
      if (values[i] - values[i - 1] > kSameMm)
        steps.push_back(values[i] - values[i - 1]);
    }
  }
  if (steps.empty()) return 0;
  std::sort(steps.begin(), steps.end());
  const double median = steps[(steps.size() - 1) / 2];
  double sum = 0;
  int count = 0;
  for (const double step : steps) {
    if (std::abs(step - median) > median / 10) continue;
    sum += step;
    ++count;
  }
  return sum / count;
}

}  // namespace

absl::StatusOr<Pixels> FindPixels(const std::vector<Point3>& nodes) {
  Pixels pixels{Pitch(nodes)};
  if (pixels.pitch_mm == 0)
    return BadInput("a raster needs nodes in at least two places");
  Box3 box;
  for (const Point3 p : nodes) box.Add(p);
  absl::flat_hash_map<std::array<int, 2>, size_t> taken;
  for (size_t node = 0; node < nodes.size(); ++node) {
    const Point3 steps = 1 / pixels.pitch_mm * (nodes[node] - nodes[0]);
    const Point3 whole{std::round(steps.x), std::round(steps.y), 0};
    if (Length(steps - whole) > 0.15) {
      return BadInput(
          "node {} is off the level raster of pitch {:.4g} mm that node 0 lies "
          "on",
          node, pixels.pitch_mm);
    }
    const Point3 from_corner = 1 / pixels.pitch_mm * (nodes[0] - box.min);
    pixels.places.push_back(
        {static_cast<int>(whole.x + std::round(from_corner.x)),
         static_cast<int>(whole.y + std::round(from_corner.y))});
    if (const auto found = taken.emplace(pixels.places.back(), node);
        !found.second) {
      return BadInput("nodes {} and {} lie in the same place",
                      found.first->second, node);
    }
  }
  return pixels;
}

std::vector<NodePair> PixelEdges(const Pixels& pixels) {
  absl::flat_hash_map<std::array<int, 2>, int> nodes;
  for (const auto& place : pixels.places) nodes.emplace(place, nodes.size());
  std::vector<NodePair> edges;
  for (int node = 0; node < std::ssize(pixels.places); ++node) {
    for (int axis = 0; axis < 2; ++axis) {
      std::array<int, 2> next = pixels.places[node];
      ++next[axis];
      if (const auto found = nodes.find(next); found != nodes.end())
        edges.push_back({node, found->second});
    }
  }
  return edges;
}

absl::StatusOr<std::vector<Point3>> Rasterise(const Region& region,
                                              double pitch_mm, double z_mm) {
  const double count = Area(region) / (pitch_mm * pitch_mm);
  if (count > kMaxGraphNodes) {
    return BadInput(
        "its raster has about {:.0f} nodes, and the limit is {}; use a "
        "hatch_mm of {:.2g} or more",
        count, kMaxGraphNodes,
        1.05 * pitch_mm * std::sqrt(count / kMaxGraphNodes));
  }
  std::vector<Point3> nodes;
  const Point corner = Bounds(region).min;
  ForEachPixel(region, corner, pitch_mm, [&](int column, int row) {
    const auto rounded = [](double mm) { return std::round(mm * 1e6) / 1e6; };
    nodes.push_back({rounded(corner.x + (column + 0.5) * pitch_mm),
                     rounded(corner.y + (row + 0.5) * pitch_mm), z_mm});
  });
  if (nodes.size() < 2)
    return BadInput("it holds fewer than two nodes at hatch_mm {}", pitch_mm);
  return nodes;
}

}  // namespace meltpath
