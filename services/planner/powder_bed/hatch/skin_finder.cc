#include "services/planner/powder_bed/hatch/skin_finder.h"

#include "common/geometry/polygons.h"
#include "services/planner/powder_bed/hatch/region_cutter.h"

namespace meltpath::planner {
namespace {

// Whether the corners of `ring` stay within `mm` of a point that goes once
// round `other`.
bool Follows(const Ring& ring, const Ring& other, double mm) {
  size_t side = 0;
  size_t end = other.size();
  for (const Point& p : ring) {
    while (DistanceTo(
               {other[side % other.size()], other[(side + 1) % other.size()]},
               p) > mm) {
      if (++side > end) return false;
    }
    if (&p == ring.data()) end += side + 1;
  }
  return true;
}

// Whether each ring has a partner within `mm` all along it. Then there is no
// face between the two, which holds for most layers, and this tells it many
// times faster than clipping does.
bool RunAlongside(const Region& a, const Region& b, double mm) {
  // Rings are sorted by their leftmost corners, so partners are near each
  // other.
  constexpr size_t kMostPlaces = 8;
  if (a.size() != b.size()) return false;
  std::vector<bool> taken(b.size());
  for (size_t i = 0; i < a.size(); ++i) {
    const size_t end = std::min(b.size(), i + kMostPlaces);
    size_t k = i - std::min(i, kMostPlaces);
    while (k < end &&
           (taken[k] || !Follows(a[i], b[k], mm) || !Follows(b[k], a[i], mm)))
      ++k;
    if (k == end) return false;
    taken[k] = true;
  }
  return true;
}

// What `beside` leaves bare of `solid`, where that is more than `step_mm` wide.
// It is measured from `beside`, so a bare wall counts however thin it is.
Region BareFace(const Region& solid, const Region& beside, double step_mm) {
  if (solid == beside || RunAlongside(solid, beside, step_mm)) return {};
  const Region bare = Difference(solid, beside);
  if (bare.empty()) return {};
  const Region far = Difference(bare, Offset(beside, step_mm));
  if (far.empty()) return {};
  // A little more, so that the faces of successive layers overlap.
  return Difference(Offset(far, 1.05 * step_mm), beside);
}

Region Together(const std::vector<const Region*>& faces) {
  Region rings;
  int count = 0;
  for (const Region* face : faces) {
    rings.insert(rings.end(), face->begin(), face->end());
    count += face->empty() ? 0 : 1;
  }
  return count > 1 ? Fill(rings) : rings;
}

}  // namespace

const Region& SkinFinder::Face(int layer, int beside, const Levels& levels) {
  const auto [face, fresh] = faces_.try_emplace({layer, beside});
  if (!fresh) return face->second;
  const Level& level = levels(layer);
  // So that rounding gives no skin to a face at the very angle.
  constexpr double kMarginMm = 2e-3;
  const double step_mm = level.thickness_mm /
                         std::tan(options_.angle_deg * std::numbers::pi / 180);
  face->second =
      BareFace(level.solid, levels(beside).solid, step_mm + kMarginMm);
  return face->second;
}

Skins SkinFinder::At(int layer, const Levels& levels) {
  faces_.erase(faces_.begin(),
               faces_.lower_bound({layer - options_.down_layers, 0}));
  std::vector<const Region*> under;
  for (int own = layer;
       own > layer - options_.down_layers && !levels(own).on_plate; --own)
    under.push_back(&Face(own, own - 1, levels));
  std::vector<const Region*> over;
  for (int own = layer; own < layer + options_.up_layers; ++own)
    over.push_back(&Face(own, own + 1, levels));
  return {Together(under), Together(over)};
}

}  // namespace meltpath::planner
