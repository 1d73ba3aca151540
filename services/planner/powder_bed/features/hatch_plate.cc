#include "services/planner/powder_bed/features/hatch_plate.h"

#include <utility>

#include "common/geometry/polygons.h"
#include "common/geometry/segment_grid.h"
#include "services/planner/powder_bed/hatch/patterns.h"
#include "services/planner/powder_bed/hatch/skins.h"

namespace meltpath::planner {
namespace {

bool Meet(const Box& a, const Box& b) {
  return a.min.x < b.max.x && b.min.x < a.max.x && a.min.y < b.max.y &&
         b.min.y < a.max.y;
}

// Nothing is melted twice.
void Separate(std::vector<PlatePiece>& pieces) {
  std::stable_partition(pieces.begin(), pieces.end(),
                        [](const PlatePiece& piece) { return !piece.support; });
  std::vector<Box> boxes;
  for (PlatePiece& piece : pieces) {
    const Box box = Bounds(piece.region);
    for (size_t other = 0; other < boxes.size(); ++other) {
      if (Meet(box, boxes[other]))
        piece.region = Difference(piece.region, pieces[other].region);
    }
    boxes.push_back(box);
  }
}

// The rings that can matter to the piece. On a full plate, most cannot.
Skins SkinsOf(const PlatePiece& piece, const Skins& skins) {
  if (piece.skins) return *piece.skins;
  if (piece.support || skins.empty()) return {};
  const Box box = Bounds(piece.region);
  const auto near = [&](const Region& skin) {
    Region rings;
    for (const Ring& ring : skin) {
      Box own;
      for (const Point p : ring) own.Add(p);
      if (Meet(box, own)) rings.push_back(ring);
    }
    return rings;
  };
  return {near(skins.down), near(skins.up)};
}

struct PlateRecord {
  const PlatePiece* piece;
  ExposureKind kind;
  RecordShape shape;
  std::vector<Vector> vectors;
  // Of a contour: whether each vector lies in the downskin. It may be empty.
  std::vector<bool> overhangs;
};

// A contour if it is closed, and otherwise a support.
PlateRecord Joined(const PlatePiece& piece, const Ring& points, bool closed) {
  PlateRecord record{&piece,
                     closed ? ExposureKind::kContour : ExposureKind::kSupport,
                     closed ? RecordShape::kAny : RecordShape::kOpen};
  for (size_t i = 0; i + (closed ? 0 : 1) < points.size(); ++i)
    record.vectors.push_back({points[i], points[(i + 1) % points.size()]});
  return record;
}

// What all the pieces have to scan, by where it goes in the layer.
struct PlateRecords {
  void Add(const PlatePiece& piece, LayerScan scan, bool skins_with_core) {
    for (size_t i = 0; i < scan.features.size(); ++i) {
      ExposureKind kind =
          piece.support ? ExposureKind::kSupport : ExposureKind::kHatch;
      if (!scan.kinds.empty()) kind = scan.kinds[i];
      const bool skin = IsHatch(kind) && kind != ExposureKind::kHatch;
      has_skin |= skin;
      vectors += scan.features[i].vectors.size();
      ++features;
      (skin && skins_with_core ? core : BlockOf(kind))
          .push_back({&piece, kind, RecordShape::kAny,
                      std::move(scan.features[i].vectors)});
    }
    for (size_t i = 0; i < scan.contours.size(); ++i) {
      contours.push_back(Joined(piece, scan.contours[i], true));
      if (scan.overhangs.empty()) continue;
      const std::vector<bool>& overhangs = scan.overhangs[i];
      has_skin |= std::count(overhangs.begin(), overhangs.end(), true) > 0;
      contours.back().overhangs = overhangs;
    }
    for (const Ring& track : piece.tracks)
      tracks.push_back(Joined(piece, track, false));
  }

  std::vector<PlateRecord>& BlockOf(ExposureKind kind) {
    if (kind == ExposureKind::kDownskin) return downskin;
    if (kind == ExposureKind::kUpskin) return upskin;
    return kind == ExposureKind::kSupport ? supports : core;
  }

  std::vector<PlateRecord> core;
  std::vector<PlateRecord> downskin;
  std::vector<PlateRecord> upskin;
  std::vector<PlateRecord> contours;
  std::vector<PlateRecord> supports;
  std::vector<PlateRecord> tracks;
  // Of the blocks.
  size_t features = 0;
  size_t vectors = 0;
  bool has_skin = false;
};

class PlateWriter {
 public:
  PlateWriter(const PlateOptions& options, Arrangement& made)
      : options_(options), made_(made) {}

  // Records of a block may move. Others follow the gas rule here.
  void Add(std::vector<PlateRecord> records, std::optional<int> block) {
    const auto upwind = [&](const Vector& vector) {
      return UpwindMm(Between(vector.from, vector.to, 0.5),
                      options_.gas_flow_deg);
    };
    if (!block)
      std::stable_sort(records.begin(), records.end(),
                       [&](const auto& a, const auto& b) {
                         return upwind(a.vectors[0]) < upwind(b.vectors[0]);
                       });
    for (PlateRecord& record : records) {
      std::vector<Vector>& vectors = record.vectors;
      if (block && upwind(vectors.back()) < upwind(vectors.front()) - 1e-6) {
        std::reverse(vectors.begin(), vectors.end());
        for (Vector& vector : vectors) std::swap(vector.from, vector.to);
      }
      const size_t begin = made_.layer.exposures.size();
      AddRecord(record);
      if (block)
        made_.features.push_back({begin, made_.layer.exposures.size(), *block});
    }
  }

 private:
  const Beam& BeamOf(const PlateRecord& record, size_t vector) const {
    switch (record.kind) {
      case ExposureKind::kSupport:
        return options_.support_beam;
      case ExposureKind::kDownskin:
        return options_.downskin_beam;
      case ExposureKind::kUpskin:
        return options_.upskin_beam;
      case ExposureKind::kContour:
        if (!record.overhangs.empty() && record.overhangs[vector])
          return options_.downskin_contour_beam;
        return options_.contour_beam ? *options_.contour_beam : options_.beam;
      default:
        return options_.beam;
    }
  }

  void AddRecord(const PlateRecord& record) {
    std::vector<Style>& styles = made_.layer.styles;
    const Style style{record.piece->part, record.shape};
    const int index =
        std::find(styles.begin(), styles.end(), style) - styles.begin();
    if (index == std::ssize(styles) && !made_.steady) styles.push_back(style);
    std::vector<Exposure>& all = made_.layer.exposures;
    for (size_t i = 0; i < record.vectors.size(); ++i) {
      const Vector& vector = record.vectors[i];
      const Beam& beam = BeamOf(record, i);
      const double start_s =
          all.empty()
              ? 0
              : all.back().end_s() +
                    BeamSpeeds{.jump_mm_s = made_.jump_mm_s}.JumpSeconds(
                        all.back().to, vector.from);
      all.push_back({records_, record.kind, vector.from, vector.to, start_s,
                     vector.length() / beam.speeds.mark_mm_s, beam.power_w,
                     beam.sigma_mm, index});
    }
    ++records_;
  }

  const PlateOptions& options_;
  Arrangement& made_;
  int records_ = 0;
};

}  // namespace

absl::StatusOr<Arrangement> HatchPlate(int layer, double z_mm,
                                       std::vector<PlatePiece> pieces,
                                       const PlateOptions& options,
                                       const Skins& skins) {
  Separate(pieces);
  Arrangement made{.layer = {layer, z_mm},
                   .hatch_mm = options.hatching.hatch_mm,
                   .jump_mm_s = options.beam.speeds.jump_mm_s,
                   .turn_s = options.beam.speeds.turn_s};
  PlateRecords records;
  size_t most = 0;
  int thin_features = 0;
  for (const PlatePiece& piece : pieces) {
    HatchOptions hatching = options.hatching;
    if (piece.support) hatching.contours = 0;
    MP_ASSIGN_OR_RETURN(LayerScan scan, HatchLayer(piece.region, hatching,
                                                   SkinsOf(piece, skins)));
    if (!options.skins_with_core) JoinSkinScraps(hatching, scan);
    thin_features = scan.thin_features;
    made.unscanned_mm2 += scan.unscanned_mm2;
    if (scan.features.size() > most) made.lattice = scan.lattice;
    most = std::max(most, scan.features.size());
    records.Add(piece, std::move(scan), options.skins_with_core);
    MP_RETURN_IF_ERROR(CheckLayerSize(records.vectors, records.features));
  }
  if (options.steady && !options.contours_first && !options.contour_beam &&
      !records.has_skin) {
    made.steady = options.beam;
    made.thin_features = thin_features;
  }
  size_t exposures = records.vectors;
  for (const PlateRecord& contour : records.contours)
    exposures += contour.vectors.size();
  made.layer.exposures.reserve(exposures);
  PlateWriter writer(options, made);
  if (options.contours_first)
    writer.Add(std::exchange(records.contours, {}), std::nullopt);
  int block = 0;
  writer.Add(std::move(records.core), block++);
  for (std::vector<PlateRecord>* skin : {&records.downskin, &records.upskin}) {
    if (!skin->empty()) writer.Add(std::move(*skin), block++);
  }
  writer.Add(std::move(records.contours), std::nullopt);
  writer.Add(std::move(records.supports), block);
  writer.Add(std::move(records.tracks), std::nullopt);
  return made;
}

}  // namespace meltpath::planner
