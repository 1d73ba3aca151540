#include "services/planner/powder_bed/features/passes.h"

#include <algorithm>
#include <map>

#include "common/base/limits.h"
#include "common/geometry/segment_grid.h"
#include "common/toolpath/chains.h"

namespace meltpath::planner {
namespace {

// Neighbours may reach this far into each other.
constexpr double kWidestSeamMm = 0.3;

bool Intersect(const Box& a, const Box& b) {
  return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y &&
         b.min.y <= a.max.y;
}

Box Inset(const Box& box, double x_mm, double y_mm) {
  return {{box.min.x + x_mm, box.min.y + y_mm},
          {box.max.x - x_mm, box.max.y - y_mm}};
}

// How far from its lines a patch counts as melted. Neighbouring tracks lie
// farther apart. A few lines show no spacing of their own, and a file of
// scattered lines shows none at all.
double ReachMm(const Patch& patch, double hatch_mm) {
  constexpr size_t kLeastLines = 4;
  return 0.6 * (patch.lines.size() >= kLeastLines
                    ? patch.WidthMm() / (patch.lines.size() - 1.0)
                    : std::min(hatch_mm, 0.1));
}

// A patch, and what it is without its seams.
class Core {
 public:
  Core(const ToolpathLayer& layer, const Patch& patch, double hatch_mm)
      : lines_(&layer.exposures[patch.begin()], patch.end() - patch.begin()),
        frame_({}, patch.angle_deg),
        reach_mm_(ReachMm(patch, hatch_mm)) {
    for (const Exposure& e : lines_) {
      if (!HasLength(e)) continue;
      whole_.Add(frame_.ToLocal(e.from));
      whole_.Add(frame_.ToLocal(e.to));
    }
    const auto inset = [&](double size_mm) {
      return size_mm < reach_mm_ ? -reach_mm_
                                 : std::min(kWidestSeamMm, size_mm / 4);
    };
    box_ = Inset(whole_, inset(whole_.width()), inset(whole_.height()));
    whole_ = Inset(whole_, -kFileRoundingMm, -kFileRoundingMm);
    bounds_ = BoundsIn(Frame({}, 0), Inset(whole_, -reach_mm_, -reach_mm_));
  }

  const Box& bounds() const { return bounds_; }
  const Exposure& last() const { return lines_.back(); }

  bool Overlaps(const Core& other) const {
    if (!Intersect(bounds_, other.bounds_)) return false;
    if (IsStripOn(other) || other.IsStripOn(*this)) return true;
    return Intersect(box_, other.BoundsIn(frame_, other.box_)) &&
           (Enters(other) || other.Enters(*this));
  }

 private:
  Box BoundsIn(const Frame& frame, const Box& own) const {
    Box box;
    for (const Point corner : {own.min, own.max, Point{own.min.x, own.max.y},
                               Point{own.max.x, own.min.y}})
      box.Add(frame.ToLocal(frame_.ToWorld(corner)));
    return box;
  }

  bool Holds(const Box& own, Point p) const {
    return Intersect(own, {frame_.ToLocal(p), frame_.ToLocal(p)});
  }

  bool Melts(Point p) const {
    return std::any_of(lines_.begin(), lines_.end(), [&](const Exposure& e) {
      return Distance(p, Between(e.from, e.to, NearestShare(e.from, e.to, p))) <
             reach_mm_;
    });
  }

  // By some points along some of its lines.
  bool Enters(const Core& other) const {
    constexpr size_t kLinesTried = 24;
    const size_t step = 1 + lines_.size() / kLinesTried;
    for (size_t i = step / 2; i < lines_.size(); i += step) {
      for (const double share : {0.5, 0.08, 0.27, 0.71, 0.92}) {
        const Point p = Between(lines_[i].from, lines_[i].to, share);
        if (Holds(box_, p) && other.Holds(other.box_, p) && other.Melts(p))
          return true;
      }
    }
    return false;
  }

  // A strip that is as narrow as a seam is none if, somewhere along it, all of
  // its width lies on the other.
  bool IsStripOn(const Core& other) const {
    constexpr int kMostPlaces = 256;
    const Box own = Inset(whole_, kFileRoundingMm, kFileRoundingMm);
    if (std::min(own.width(), own.height()) > 2 * kWidestSeamMm) return false;
    const bool flat = own.width() > own.height();
    const double low = (flat ? own.min.x : own.min.y) + kWidestSeamMm;
    const double high = (flat ? own.max.x : own.max.y) - kWidestSeamMm;
    const int places = std::min<double>(
        kMostPlaces, std::ceil((high - low) / (2 * kWidestSeamMm)));
    for (int i = 0; i < places; ++i) {
      const double mm = std::lerp(low, high, (i + 0.5) / places);
      const Point a =
          frame_.ToWorld(flat ? Point{mm, own.min.y} : Point{own.min.x, mm});
      const Point b =
          frame_.ToWorld(flat ? Point{mm, own.max.y} : Point{own.max.x, mm});
      if (other.Holds(other.whole_, a) && other.Holds(other.whole_, b) &&
          other.Melts(a) && other.Melts(b))
        return true;
    }
    return false;
  }

  std::span<const Exposure> lines_;
  Frame frame_;
  double reach_mm_;
  // In that frame, with the seams and without.
  Box whole_;
  Box box_;
  // In the layer's frame.
  Box bounds_;
};

// Cores by where they start along x.
class Cores {
 public:
  size_t size() const { return cores_.size(); }
  void Add(const Core& core) {
    cores_.emplace(core.bounds().min.x, core);
    widest_mm_ = std::max(widest_mm_, core.bounds().width());
  }

  // The first that `core` overlaps and that passes the test, or null.
  template <typename Test>
  const Core* Find(const Core& core, const Test& test) const {
    const auto end = cores_.upper_bound(core.bounds().max.x);
    const auto found =
        std::find_if(cores_.lower_bound(core.bounds().min.x - widest_mm_), end,
                     [&](const auto& other) {
                       return test(other.second) && core.Overlaps(other.second);
                     });
    return found == end ? nullptr : &found->second;
  }

 private:
  std::multimap<double, Core> cores_;
  double widest_mm_ = 0;
};

// A patch may run on across a gap, from the end of one pass into the next.
std::vector<Patch> PiecesOf(std::span<const Patch> patches, double hatch_mm) {
  std::vector<Patch> pieces;
  for (const Patch& patch : patches) {
    const HatchLine* last = nullptr;
    for (const HatchLine& line : patch.lines) {
      if (last == nullptr || IsGap(line.across_mm - last->across_mm, hatch_mm))
        pieces.push_back({patch.angle_deg});
      pieces.back().lines.push_back(line);
      last = &line;
    }
  }
  return pieces;
}

}  // namespace

std::vector<size_t> FindPasses(const ToolpathLayer& layer,
                               std::span<const Patch> patches,
                               double hatch_mm) {
  std::vector<size_t> starts;
  Cores pass;
  for (const Patch& piece : PiecesOf(patches, hatch_mm)) {
    const Core core(layer, piece, hatch_mm);
    // More could not all move anyway, and would take long to compare.
    if (pass.size() == kMaxFeaturesPerLayer ||
        pass.Find(core, [](const Core&) { return true; }) != nullptr) {
      starts.push_back(piece.begin());
      pass = {};
    }
    pass.Add(core);
  }
  return starts;
}

std::vector<double> EndsOfSharedPatches(const ToolpathLayer& layer,
                                        std::span<const Patch> patches,
                                        double hatch_mm) {
  if (patches.size() > kMaxFeaturesPerLayer)
    return {EndSeconds(layer.exposures)};
  std::vector<Core> all;
  Cores cores;
  for (const Patch& patch : patches)
    cores.Add(all.emplace_back(layer, patch, hatch_mm));
  std::vector<double> ends_s;
  for (const Core& core : all) {
    if (cores.Find(core, [&](const Core& other) {
          return other.last().laser != core.last().laser;
        }) != nullptr)
      ends_s.push_back(core.last().end_s());
  }
  return ends_s;
}

}  // namespace meltpath::planner
