#include "services/planner/powder_bed/hatch/short_vectors.h"

#include <algorithm>
#include <utility>

#include "services/planner/powder_bed/hatch/cross_tracks.h"

namespace meltpath::planner {
namespace {

// Through the vector's middle. Rounding leaves a tiny vector no heading of its
// own, so this takes the lattice's.
Ray LatticeRay(const Vector& vector, const Frame& turned) {
  const Point along = turned.ToLocal(Ray::Along(vector).heading);
  const Point axis = std::abs(along.x) > std::abs(along.y)
                         ? Point{std::copysign(1.0, along.x), 0}
                         : Point{0, std::copysign(1.0, along.y)};
  return {Between(vector.from, vector.to, 0.5), turned.ToWorld(axis)};
}

// About the ray's origin, as far as the room allows.
std::optional<Vector> Lengthened(const Ray& ray, double length_mm,
                                 const RegionCutter& room) {
  for (const Span chord : room.Cut(ray, {-length_mm, length_mm})) {
    if (chord.from > 0 || chord.to < 0 || chord.length() < length_mm) continue;
    const Span span = Stretched({0, 0}, length_mm, chord);
    return Vector{Rounded(ray.At(span.from)), Rounded(ray.At(span.to))};
  }
  return std::nullopt;
}

// Makes one of the vectors on a line that have grown into each other.
void JoinOverlapping(const Frame& turned, Feature& feature) {
  std::vector<Vector> joined;
  for (Vector vector : feature.vectors) {
    const Ray ray = LatticeRay(vector, turned);
    for (; !joined.empty(); joined.pop_back()) {
      const Vector& last = joined.back();
      if (std::abs(ray.LeftMm(last.to)) > kShortestMarkMm ||
          ray.AlongMm(last.to) < ray.AlongMm(vector.from))
        break;
      if (ray.AlongMm(last.from) < ray.AlongMm(vector.from))
        vector.from = last.from;
      if (ray.AlongMm(last.to) > ray.AlongMm(vector.to)) vector.to = last.to;
    }
    joined.push_back(vector);
  }
  feature.vectors = std::move(joined);
}

// Takes a wall's track in longer steps, where they stay within the wall and
// close to the track.
void Straighten(const RegionCutter& slice, const HatchOptions& options,
                Feature& track) {
  std::vector<Vector> steps;
  // The corners that the last step cuts.
  std::vector<Point> cut;
  const auto fits = [&](const Vector& step) {
    if (step.from == step.to) return false;
    for (const Point corner : cut) {
      if (DistanceTo(step, corner) > options.hatch_mm / 5) return false;
    }
    const Spans inside = slice.Cut(Ray::Along(step), {0, step.length()});
    return !inside.empty() && inside[0].length() > step.length() - kRoundingMm;
  };
  // A short step takes in the next. Those that are then still short, at the end
  // of a track or before a bend, join the step before.
  for (const bool backward : {false, true}) {
    for (const Vector& next : track.vectors) {
      if (!steps.empty()) cut.insert(cut.end(), {steps.back().to, next.from});
      // A track may have small breaks.
      if (!steps.empty() &&
          Distance(steps.back().to, next.from) < options.hatch_mm &&
          (backward ? next : steps.back()).length() < options.min_vector_mm &&
          fits({steps.back().from, next.to})) {
        steps.back().to = next.to;
      } else {
        steps.push_back(next);
        cut.clear();
      }
    }
    track.vectors = std::exchange(steps, {});
  }
}

}  // namespace

void ReplaceShortVectors(const VectorRooms& rooms, const HatchOptions& options,
                         LayerScan& scan) {
  const auto is_short = [&](const Vector& vector) {
    return vector.length() < options.min_vector_mm;
  };
  const auto has_short = [&](const Feature& feature) {
    return std::any_of(feature.vectors.begin(), feature.vectors.end(),
                       is_short);
  };
  std::vector<Feature>& features = scan.features;
  if (std::none_of(features.begin(), features.end(), has_short)) return;

  const double length_mm = options.min_vector_mm + kRoundingMm;
  const double cell_mm = std::max(2 * length_mm, 20 * options.hatch_mm);
  const RegionCutter hatched(rooms.hatched, cell_mm);
  const RegionCutter contoured(rooms.contoured, cell_mm);
  const Frame turned({}, scan.lattice.angle_deg);
  for (Feature& patch :
       std::span(features).first(features.size() - scan.thin_features)) {
    if (!has_short(patch)) continue;
    for (Vector& vector : patch.vectors) {
      if (!is_short(vector)) continue;
      const Ray ray = LatticeRay(vector, turned);
      std::optional<Vector> longer = Lengthened(ray, length_mm, hatched);
      if (!longer) longer = Lengthened(ray, length_mm, contoured);
      vector = longer.value_or(vector);
    }
    JoinOverlapping(turned, patch);
  }
  if (std::none_of(features.begin(), features.end(), has_short)) return;

  const RegionCutter slice(rooms.slice, cell_mm);
  for (Feature& track : std::span(features).last(scan.thin_features))
    Straighten(slice, options, track);
  CoverByCrossTracks(hatched, contoured, slice, options, scan);
}

}  // namespace meltpath::planner
