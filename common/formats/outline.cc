#include "common/formats/outline.h"

#include <algorithm>

#include "common/geometry/pixels.h"
#include "common/text/decode.h"
#include "common/text/json_text.h"
#include "common/text/lines.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

constexpr size_t kMaxOutlinePoints = 50'000;

std::string RingName(size_t ring) {
  return ring == 0 ? "the outline" : fmt::format("hole {}", ring);
}

absl::Status AddRing(const JsonValue& list, Region& region) {
  const std::string name = RingName(region.size());
  Ring& ring = region.emplace_back();
  for (const JsonValue& item : list.items) {
    MP_ASSIGN_OR_RETURN(const auto xy, item.Pair());
    for (const double mm : xy)
      MP_RETURN_IF_ERROR(
          item.Blame(CheckRange("a coordinate", mm, kCoordinateRangeMm)));
    if (ring.empty() || ring.back() != Point{xy[0], xy[1]})
      ring.push_back({xy[0], xy[1]});
  }
  if (ring.size() > 1 && ring.back() == ring.front()) ring.pop_back();
  return ring.size() >= 3
             ? absl::OkStatus()
             : list.Fault(name +
                          " needs at least three points, as [[x, y], ...]");
}

struct Side {
  Point from;
  Point to;
  size_t ring;
  size_t index;
};

double Leftward(const Side& side, Point p) {
  return (side.to.x - side.from.x) * (p.y - side.from.y) -
         (side.to.y - side.from.y) * (p.x - side.from.x);
}

// Sides that only touch count, since a ring can cross itself at a corner.
bool Meet(const Side& a, const Side& b) {
  return std::max(a.from.y, a.to.y) >= std::min(b.from.y, b.to.y) &&
         std::max(b.from.y, b.to.y) >= std::min(a.from.y, a.to.y) &&
         Leftward(a, b.from) * Leftward(a, b.to) <= 0 &&
         Leftward(b, a.from) * Leftward(b, a.to) <= 0;
}

absl::Status CheckCrossings(const Region& region) {
  std::vector<Side> sides;
  for (size_t ring = 0; ring < region.size(); ++ring) {
    for (size_t i = 0; i < region[ring].size(); ++i)
      sides.push_back({region[ring][i],
                       region[ring][(i + 1) % region[ring].size()], ring, i});
  }
  if (sides.size() > kMaxOutlinePoints)
    return BadInput("there are {} points, and the limit is {}", sides.size(),
                    kMaxOutlinePoints);
  const auto left = [](const Side& side) {
    return std::min(side.from.x, side.to.x);
  };
  std::stable_sort(
      sides.begin(), sides.end(),
      [&](const Side& a, const Side& b) { return left(a) < left(b); });
  for (auto a = sides.begin(); a != sides.end(); ++a) {
    for (auto b = a + 1;
         b != sides.end() && left(*b) <= std::max(a->from.x, a->to.x); ++b) {
      const size_t count = region[a->ring].size();
      const bool joined =
          a->ring == b->ring && ((a->index + 1) % count == b->index ||
                                 (b->index + 1) % count == a->index);
      if (joined || !Meet(*a, *b)) continue;
      return BadInput(
          "{} crosses {}: the side from ({}, {}) to ({}, {}) meets that from "
          "({}, {}) to ({}, {}); {}",
          RingName(a->ring), a->ring == b->ring ? "itself" : RingName(b->ring),
          a->from.x, a->from.y, a->to.x, a->to.y, b->from.x, b->from.y, b->to.x,
          b->to.y,
          a->ring == b->ring ? "list the corners in their order around it"
                             : "keep holes inside the outline, and apart");
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Region> ReadOutline(std::string_view bytes) {
  MP_ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  MP_ASSIGN_OR_RETURN(const JsonValue root, ParseJson(text));
  for (const JsonValue& item : root.items) {
    if (&item != root.Find("outline_mm") && &item != root.Find("holes_mm")) {
      return item.Fault(
          fmt::format("unknown or repeated field {}; the fields are outline_mm "
                      "and holes_mm",
                      Quoted(item.key)));
    }
  }
  Region region;
  MP_ASSIGN_OR_RETURN(const JsonValue* outline, root.Need("outline_mm"));
  MP_RETURN_IF_ERROR(AddRing(*outline, region));
  if (const JsonValue* holes = root.Find("holes_mm")) {
    if (holes->type != JsonValue::Type::kList && holes->text != "null")
      return holes->Fault("holes_mm must be a list, as [[[x, y], ...], ...]");
    for (const JsonValue& hole : holes->items)
      MP_RETURN_IF_ERROR(AddRing(hole, region));
  }
  MP_RETURN_IF_ERROR(CheckCrossings(region));
  for (size_t ring = 0; ring < region.size(); ++ring) {
    if (SignedArea(region[ring]) == 0)
      return BadInput("{} encloses no area", RingName(ring));
    if ((SignedArea(region[ring]) > 0) != (ring == 0))
      std::reverse(region[ring].begin(), region[ring].end());
    if (ring == 0) continue;
    const Ring hole = std::exchange(region[ring], {});
    if (!Contains(region, hole[0]))
      return BadInput("{} lies outside the outline, or in another hole",
                      RingName(ring));
    region[ring] = hole;
  }
  return region;
}

}  // namespace meltpath
