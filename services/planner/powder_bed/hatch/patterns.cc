#include "services/planner/powder_bed/hatch/patterns.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <utility>

#include "common/base/limits.h"
#include "services/planner/powder_bed/hatch/scanlines.h"

namespace meltpath::planner {
namespace {

// A cell is a sliver if it has less than this share of a full cell's hatching,
constexpr double kSliverShare = 0.15;
// and it may join a cell that it reaches no farther from than this many cells.
constexpr double kSliverReach = 1.0 / 3;

// Everything here is in the lattice's frame. Axis 0 is x and axis 1 is y.
// Indexed by axis: a cell's column and row.
using CellId = std::array<int, 2>;

// Lines that are an exact hatch apart, centred on a band of cells.
struct Comb {
  Comb(Span band, double hatch_mm)
      : count(std::max<int>(1, std::lround(band.length() / hatch_mm))),
        first((band.from + band.to - (count - 1) * hatch_mm) / 2),
        step(hatch_mm) {}

  double At(int line) const { return first + line * step; }

  int count;
  double first;
  double step;
};

// How one axis is divided into cells. The last one is cut short.
struct Ruler {
  Ruler(double extent_mm, double cell_mm)
      : extent(extent_mm),
        pitch(cell_mm),
        count(std::max(1.0, std::ceil((extent - kShortestMarkMm) / pitch))) {}

  int Index(double at) const {
    return std::clamp(static_cast<int>(at / pitch), 0, count - 1);
  }
  Span Range(int i) const {
    return {i * pitch, i + 1 == count ? extent : (i + 1) * pitch};
  }

  double extent;
  double pitch;
  int count;
};

// Adds lines to a feature, each against the direction of the one before.
class Snake {
 public:
  Snake(const Frame& frame, int axis) : frame_(frame), axis_(axis) {}

  void AddLine(double across, Spans& spans, Feature& feature) {
    std::erase_if(spans, [](Span s) { return s.length() < kShortestMarkMm; });
    if (spans.empty()) return;
    if (backward_) std::reverse(spans.begin(), spans.end());
    for (Span span : spans) {
      if (backward_) std::swap(span.from, span.to);
      AppendVector(World(span.from, across), World(span.to, across), feature);
    }
    backward_ = !backward_;
  }

 private:
  Point World(double along, double across) const {
    return frame_.ToWorld(axis_ == 0 ? Point{along, across}
                                     : Point{across, along});
  }

  Frame frame_;
  int axis_;
  bool backward_ = false;
};

// A cell's share of the lines that cross it.
struct CellWindow {
  Span range;
  // How far a line that goes on into the next cell is carried past each end.
  double before_mm = 0;
  double after_mm = 0;
  // A line is not cut at an end if that would leave a shorter piece. The side
  // that has more of it takes it all.
  double least_mm = 0;

  void Append(const Spans& spans, Spans& out) const {
    auto span = std::partition_point(
        spans.begin(), spans.end(), [&](Span s) { return s.to <= range.from; });
    for (; span != spans.end() && span->from < range.to; ++span) {
      const Span part{
          Moved(*span, range.from)
              .value_or(std::max(span->from, range.from - before_mm)),
          Moved(*span, range.to)
              .value_or(std::min(span->to, range.to + after_mm))};
      if (part.length() <= 0) continue;
      if (!out.empty() && out.back().to >= part.from) {
        out.back().to = part.to;
      } else {
        out.push_back(part);
      }
    }
  }

  // The end of `span` that a border moves to, if it is too close to one.
  std::optional<double> Moved(Span span, double border) const {
    const double left_mm = border - span.from;
    const double right_mm = span.to - border;
    const double shorter_mm = std::min(left_mm, right_mm);
    if (shorter_mm <= 0 || shorter_mm >= least_mm) return std::nullopt;
    return left_mm < right_mm ? span.from : span.to;
  }
};

Region Transposed(Region region) {
  for (Ring& ring : region) {
    for (Point& p : ring) std::swap(p.x, p.y);
  }
  return region;
}

// Islands or stripes. Stripes are a board of one row, all hatched along x.
//
// Each band of cells is cut once, as a whole, and its cuts are then shared out,
// so the work is linear in the number of vectors.
class Board {
 public:
  Board(const Region& area, Point size, const HatchOptions& options)
      : chequered_(options.pattern == Pattern::kChessboard),
        hatch_mm_(options.hatch_mm),
        overlap_mm_(options.overlap_mm),
        min_vector_mm_(options.min_vector_mm),
        rulers_{Ruler(size.x, options.island_mm),
                Ruler(size.y, chequered_ ? options.island_mm : size.y)},
        scanlines_{Scanlines(area, hatch_mm_),
                   Scanlines(Transposed(area), hatch_mm_)} {}

  absl::Status Hatch(const Frame& frame, std::vector<Feature>& features) {
    MP_RETURN_IF_ERROR(Survey(0));
    if (chequered_) MP_RETURN_IF_ERROR(Survey(1));
    SurveyBorders(1);
    if (chequered_) SurveyBorders(0);
    JoinSlivers();
    for (const auto& [id, cell] : cells_) {
      if (cell.host != id) continue;
      Feature feature = HatchHost(id, frame);
      if (!feature.vectors.empty()) features.push_back(std::move(feature));
    }
    return absl::OkStatus();
  }

 private:
  struct Cell {
    // Of the lines along each axis.
    std::array<double, 2> length_mm{};
    // Material on the border to the next cell along each axis.
    std::array<double, 2> border_mm{};
    Box material;
    // The cell whose feature hatches this one.
    std::optional<CellId> host;
    // The cells that this one hatches, if it has any besides itself.
    std::vector<CellId> guests;
  };
  struct RowByRow {
    bool operator()(CellId a, CellId b) const {
      return a[1] != b[1] ? a[1] < b[1] : a[0] < b[0];
    }
  };

  static CellId Id(int axis, int along, int band) {
    return axis == 0 ? CellId{along, band} : CellId{band, along};
  }

  // Records material along a line in one band, and calls `visit(cell, length)`.
  template <typename Visit>
  void Share(int axis, int band, double across, const Spans& spans,
             const Visit& visit) {
    const Ruler& ruler = rulers_[axis];
    for (const Span span : spans) {
      const int first = ruler.Index(span.from);
      const int last = ruler.Index(span.to);
      auto at = cells_.end();
      for (int i = first; i <= last; ++i) {
        const Span part{std::max(span.from, ruler.Range(i).from),
                        std::min(span.to, ruler.Range(i).to)};
        if (part.length() < kShortestMarkMm) continue;
        at = cells_.try_emplace(at, Id(axis, i, band));
        Cell& cell = at->second;
        ++at;
        for (const double along : {part.from, part.to}) {
          cell.material.Add(axis == 0 ? Point{along, across}
                                      : Point{across, along});
        }
        visit(cell, part.length());
      }
    }
  }

  absl::Status Survey(int axis) {
    const Ruler& bands = rulers_[1 - axis];
    cuts_[axis].resize(bands.count);
    for (int band = 0; band < bands.count; ++band) {
      const Comb comb(bands.Range(band), hatch_mm_);
      for (int line = 0; line < comb.count; ++line) {
        cuts_[axis][band].push_back(scanlines_[axis].Cut(comb.At(line)));
        Share(axis, band, comb.At(line), cuts_[axis][band].back(),
              [axis](Cell& cell, double mm) { cell.length_mm[axis] += mm; });
      }
      // A feature covers nine cells at most.
      MP_RETURN_IF_ERROR(CheckLayerSize(0, cells_.size() / 9.0));
    }
    return absl::OkStatus();
  }

  // Measures the borders that run along `axis`.
  void SurveyBorders(int axis) {
    const Ruler& bands = rulers_[1 - axis];
    for (int band = 0; band + 1 < bands.count; ++band) {
      const double border = bands.Range(band).to;
      const Spans spans = scanlines_[axis].Cut(border);
      Share(axis, band, border, spans,
            [axis](Cell& cell, double mm) { cell.border_mm[1 - axis] += mm; });
      Share(axis, band + 1, border, spans, [](Cell&, double) {});
    }
  }

  bool WithinReach(const Box& material, CellId host) const {
    const auto within = [&](int axis, double low, double high) {
      const Span range = rulers_[axis].Range(host[axis]);
      const double reach = kSliverReach * rulers_[axis].pitch;
      return low >= range.from - reach && high <= range.to + reach;
    };
    return within(0, material.min.x, material.max.x) &&
           within(1, material.min.y, material.max.y);
  }

  // The host of the neighbour that shares the most material with the sliver.
  CellId ChooseHost(CellId id) const {
    const Cell& sliver = cells_.at(id);
    CellId host = id;
    double longest_mm = 0;
    for (int side = 0; side < 4; ++side) {
      const int axis = side / 2;
      const bool ahead = side % 2 == 1;
      CellId beside = id;
      beside[axis] += ahead ? 1 : -1;
      const auto found = cells_.find(beside);
      if (found == cells_.end() || !found->second.host) continue;
      const double border_mm = (ahead ? sliver : found->second).border_mm[axis];
      if (border_mm > longest_mm &&
          WithinReach(sliver.material, *found->second.host)) {
        longest_mm = border_mm;
        host = *found->second.host;
      }
    }
    return host;
  }

  // The largest go first, so that a cluster of slivers gathers around one.
  void JoinSlivers() {
    const double full_mm = rulers_[0].pitch * rulers_[1].pitch / hatch_mm_;
    std::vector<std::pair<double, CellId>> slivers;
    for (auto& [id, cell] : cells_) {
      const double mm = std::max(cell.length_mm[0], cell.length_mm[1]);
      if (mm < kSliverShare * full_mm) {
        slivers.emplace_back(-mm, id);
      } else {
        cell.host = id;
      }
    }
    std::sort(slivers.begin(), slivers.end());
    for (const auto& [mm, id] : slivers) {
      const CellId host = ChooseHost(id);
      cells_.at(id).host = host;
      if (host != id) cells_.at(host).guests.push_back(id);
    }
  }

  int AxisOf(CellId host) const {
    return chequered_ ? (host[0] + host[1]) % 2 : 0;
  }

  // How far the lines of a cell run on into the next one, which lies `step`
  // cells along them.
  double OverrunMm(CellId id, int step) const {
    const CellId host = *cells_.at(id).host;
    const int axis = AxisOf(host);
    const Span range = rulers_[axis].Range(id[axis]);
    id[axis] += step;
    const auto next = cells_.find(id);
    if (overlap_mm_ == 0 || next == cells_.end()) return 0;
    const CellId other = *next->second.host;
    if (other == host) return 0;
    if (AxisOf(other) == axis) return overlap_mm_ / 2;
    // Its lines run along the seam, so these make all of the overlap, from the
    // edge of its nearest track.
    const Comb comb(rulers_[axis].Range(other[axis]), hatch_mm_);
    const double border = step > 0 ? range.to : range.from;
    const double lines = step * (border - comb.first) / hatch_mm_;
    const double gap_mm = (std::ceil(lines) - lines - 0.5) * hatch_mm_;
    return std::max(0.0, gap_mm + overlap_mm_);
  }

  // The host's lines carry on through its guests, in length and in spacing.
  Feature HatchHost(CellId host, const Frame& frame) const {
    const int axis = AxisOf(host);
    const Ruler& bands = rulers_[1 - axis];
    const int band = host[1 - axis];
    const Comb comb(bands.Range(band), hatch_mm_);
    std::vector<CellId> members = cells_.at(host).guests;
    members.push_back(host);
    std::sort(members.begin(), members.end());
    std::vector<CellWindow> windows;
    windows.reserve(members.size());
    for (const CellId member : members) {
      // Only a stripe's neighbour has the same lines, and can take a piece.
      windows.push_back({rulers_[axis].Range(member[axis]),
                         OverrunMm(member, -1), OverrunMm(member, 1),
                         chequered_ ? 0 : min_vector_mm_});
    }
    const int extra = members.size() > 1 && chequered_
                          ? static_cast<int>(bands.pitch / hatch_mm_ / 2) + 1
                          : 0;
    Feature feature;
    feature.vectors.reserve(comb.count);
    Snake snake(frame, axis);
    Spans spans;
    for (int line = -extra; line < comb.count + extra; ++line) {
      const double across = comb.At(line);
      const bool own = line >= 0 && line < comb.count;
      const int line_band = own ? band : bands.Index(across);
      spans.clear();
      for (size_t i = 0; i < members.size(); ++i) {
        if (members[i][1 - axis] != line_band) continue;
        if (own) {
          windows[i].Append(cuts_[axis][band][line], spans);
        } else {
          windows[i].Append(scanlines_[axis].Cut(across), spans);
        }
      }
      snake.AddLine(across, spans, feature);
    }
    return feature;
  }

  bool chequered_;
  double hatch_mm_;
  double overlap_mm_;
  double min_vector_mm_;
  std::array<Ruler, 2> rulers_;
  std::array<Scanlines, 2> scanlines_;
  // By axis, band and line.
  std::array<std::vector<std::vector<Spans>>, 2> cuts_;
  // Only those with material.
  std::map<CellId, Cell, RowByRow> cells_;
};

void HatchLines(const Region& area, double height_mm, double hatch_mm,
                const Frame& frame, std::vector<Feature>& features) {
  const Scanlines scanlines(area, hatch_mm);
  const Comb comb({0, height_mm}, hatch_mm);
  Snake snake(frame, 0);
  for (int line = 0; line < comb.count; ++line) {
    Spans spans = scanlines.Cut(comb.At(line));
    Feature feature;
    snake.AddLine(comb.At(line), spans, feature);
    if (!feature.vectors.empty()) features.push_back(std::move(feature));
  }
}

// Checks low estimates, which need no memory.
absl::Status CheckEstimates(const Region& area, const HatchOptions& options) {
  // Each line crosses the boundary twice per vector.
  Point travel_mm;
  for (const Ring& ring : area) {
    for (size_t i = 0; i < ring.size(); ++i) {
      const Point next = ring[(i + 1) % ring.size()];
      travel_mm.x += std::abs(next.x - ring[i].x);
      travel_mm.y += std::abs(next.y - ring[i].y);
    }
  }
  const bool chequered = options.pattern == Pattern::kChessboard;
  const double ends_mm =
      chequered ? (travel_mm.x + travel_mm.y) / 2 : travel_mm.y;
  double vectors = ends_mm / 2 / options.hatch_mm;
  double features = 0;
  if (options.pattern != Pattern::kLines) {
    const double cuts_mm = Area(area) / options.island_mm;
    vectors = std::max(vectors, cuts_mm / options.hatch_mm);
    if (chequered) features = cuts_mm / options.island_mm;
  }
  // Near a limit, the exact count decides.
  constexpr double kSlack = 1.25;
  return vectors > kSlack * kMaxVectorsPerLayer ||
                 features > kSlack * kMaxFeaturesPerLayer
             ? CheckLayerSize(vectors, features)
             : absl::OkStatus();
}

}  // namespace

absl::Status CheckLayerSize(double vectors, double features) {
  if (features > kMaxFeaturesPerLayer) {
    return BadInput(
        "the layer needs about {:.0f} islands, stripes or lines, and the limit "
        "is {}; use a larger island_mm, or for lines a larger hatch_mm",
        features, kMaxFeaturesPerLayer);
  }
  if (vectors > kMaxVectorsPerLayer) {
    return BadInput(
        "the layer needs about {:.0f} vectors, and the limit is {}; use a "
        "larger hatch_mm or island_mm",
        vectors, kMaxVectorsPerLayer);
  }
  return absl::OkStatus();
}

absl::Status FillWithPattern(const Region& area, const HatchOptions& options,
                             LayerScan& scan) {
  const bool lines = options.pattern == Pattern::kLines;
  scan.lattice = {
      {}, options.angle_deg, lines ? options.hatch_mm : options.island_mm};
  if (area.empty()) return absl::OkStatus();
  const Frame turned({}, options.angle_deg);
  const Box box = Bounds(ToLocal(area, turned));
  scan.lattice.origin = turned.ToWorld(box.min);
  const Frame frame(scan.lattice.origin, options.angle_deg);
  const Region local = ToLocal(area, frame);
  MP_RETURN_IF_ERROR(CheckEstimates(local, options));
  if (lines) {
    HatchLines(local, box.height(), options.hatch_mm, frame, scan.features);
    return absl::OkStatus();
  }
  return Board(local, {box.width(), box.height()}, options)
      .Hatch(frame, scan.features);
}

}  // namespace meltpath::planner
