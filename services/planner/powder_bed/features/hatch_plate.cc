#include "services/planner/powder_bed/features/hatch_plate.h"

#include "common/geometry/polygons.h"
#include "common/geometry/segment_grid.h"
#include "services/planner/powder_bed/hatch/patterns.h"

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

struct PlateRecord {
  const PlatePiece* piece;
  RecordShape shape;
  std::vector<Vector> vectors;
};

PlateRecord Joined(const PlatePiece& piece, const Ring& points, bool closed) {
  PlateRecord record{&piece, closed ? RecordShape::kAny : RecordShape::kOpen};
  for (size_t i = 0; i + (closed ? 0 : 1) < points.size(); ++i)
    record.vectors.push_back({points[i], points[(i + 1) % points.size()]});
  return record;
}

class PlateWriter {
 public:
  PlateWriter(const PlateOptions& options, Arrangement& made)
      : options_(options), made_(made) {}

  // Records of a block may move. Others follow the gas rule here.
  void Add(std::vector<PlateRecord> records, ExposureKind kind,
           std::optional<int> block) {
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
      AddRecord(record, kind);
      if (block)
        made_.features.push_back({begin, made_.layer.exposures.size(), *block});
    }
  }

 private:
  void AddRecord(const PlateRecord& record, ExposureKind kind) {
    std::vector<Style>& styles = made_.layer.styles;
    const Style style{record.piece->part, record.shape};
    const int index =
        std::find(styles.begin(), styles.end(), style) - styles.begin();
    if (index == std::ssize(styles) && !made_.steady) styles.push_back(style);
    const Beam beam =
        record.piece->support ? options_.support_beam : options_.beam;
    std::vector<Exposure>& all = made_.layer.exposures;
    for (const Vector& vector : record.vectors) {
      const double start_s =
          all.empty()
              ? 0
              : all.back().end_s() +
                    BeamSpeeds{.jump_mm_s = made_.jump_mm_s}.JumpSeconds(
                        all.back().to, vector.from);
      all.push_back({records_, kind, vector.from, vector.to, start_s,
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
                                       const PlateOptions& options) {
  Separate(pieces);
  Arrangement made{.layer = {layer, z_mm},
                   .hatch_mm = options.hatching.hatch_mm,
                   .jump_mm_s = options.beam.speeds.jump_mm_s,
                   .turn_s = options.beam.speeds.turn_s};
  if (options.steady) made.steady = options.beam;
  std::vector<PlateRecord> hatches;
  std::vector<PlateRecord> contours;
  std::vector<PlateRecord> supports;
  std::vector<PlateRecord> tracks;
  size_t most = 0;
  size_t vectors = 0;
  for (const PlatePiece& piece : pieces) {
    HatchOptions hatching = options.hatching;
    if (piece.support) hatching.contours = 0;
    MP_ASSIGN_OR_RETURN(LayerScan scan, HatchLayer(piece.region, hatching));
    if (made.steady) made.thin_features = scan.thin_features;
    made.unscanned_mm2 += scan.unscanned_mm2;
    if (scan.features.size() > most) made.lattice = scan.lattice;
    most = std::max(most, scan.features.size());
    for (Feature& feature : scan.features) {
      vectors += feature.vectors.size();
      (piece.support ? supports : hatches)
          .push_back({&piece, RecordShape::kAny, std::move(feature.vectors)});
    }
    for (const Ring& ring : scan.contours)
      contours.push_back(Joined(piece, ring, true));
    for (const Ring& track : piece.tracks)
      tracks.push_back(Joined(piece, track, false));
    MP_RETURN_IF_ERROR(
        CheckLayerSize(vectors, hatches.size() + supports.size()));
  }
  size_t exposures = vectors;
  for (const PlateRecord& contour : contours)
    exposures += contour.vectors.size();
  made.layer.exposures.reserve(exposures);
  PlateWriter writer(options, made);
  writer.Add(std::move(hatches), ExposureKind::kHatch, 0);
  writer.Add(std::move(contours), ExposureKind::kContour, std::nullopt);
  writer.Add(std::move(supports), ExposureKind::kSupport, 1);
  writer.Add(std::move(tracks), ExposureKind::kSupport, std::nullopt);
  return made;
}

}  // namespace meltpath::planner
