#include "services/planner/jobs/plan/layer_reader.h"

#include "common/formats/layer_codec.h"
#include "common/geometry/polygons.h"
#include "services/planner/jobs/plan/ingest.h"
#include "services/planner/powder_bed/features/find_features.h"
#include "services/planner/powder_bed/features/solid.h"
#include "services/planner/task/stored_source.h"

namespace meltpath::planner {
namespace {

// Open lines are supports, and are scanned as they are.
std::vector<PlatePiece> PiecesOfContours(const ToolpathLayer& layer) {
  Outlines outlines = OutlinesOf(layer);
  std::vector<PlatePiece> pieces;
  pieces.reserve(outlines.regions.size());
  for (auto& [key, region] : outlines.regions)
    pieces.push_back({key.first, key.second, std::move(region)});
  const Exposure* last = nullptr;
  for (const Exposure& e : outlines.open) {
    if (e.from == e.to) continue;
    if (last == nullptr || layer.StyleOf(*last).part != layer.StyleOf(e).part)
      pieces.push_back({layer.StyleOf(e).part, true});
    std::vector<Ring>& tracks = pieces.back().tracks;
    if (tracks.empty() || last->to != e.from) tracks.push_back({e.from});
    tracks.back().push_back(e.to);
    last = &e;
  }
  return pieces;
}

// Parts that touch are fused, so one that rests on another has no face there.
// Supports are cut away, and the face above them is a surface like any other.
Region SolidOfParts(const std::vector<PlatePiece>& pieces) {
  Region rings;
  for (const PlatePiece& piece : pieces) {
    if (!piece.support)
      rings.insert(rings.end(), piece.region.begin(), piece.region.end());
  }
  return pieces.size() > 1 ? Fill(rings) : rings;
}

}  // namespace

absl::StatusOr<ToolpathLayer> LayerReader::Stored(int layer) {
  const auto& chunks = build_.part().file->chunks();
  const int chunk =
      *std::prev(std::upper_bound(chunks.begin(), chunks.end(), layer));
  if (chunk != chunk_ || layer < next_) {
    MP_ASSIGN_OR_RETURN(
        const ByteSource source,
        StoredSource(context_.store, ChunkKey(context_, chunk)));
    // Whole, since a store would not hold a connection open while the layers
    // are planned.
    MP_ASSIGN_OR_RETURN(cursor_, Cursor::Open(source));
    MP_RETURN_IF_ERROR(cursor_->Peek(source.size + 1).status());
    chunk_ = next_ = chunk;
  }
  for (; next_ < layer; ++next_) MP_RETURN_IF_ERROR(SkipPackedLayer(*cursor_));
  ++next_;
  return ReadPackedLayer(*cursor_);
}

absl::StatusOr<LayerReader::Section> LayerReader::ReadSection(int layer) {
  const SlicedPart& part = build_.part();
  Section section;
  if (layer > build_.layers()) return section;
  if (part.file) {
    section.slice = build_.Slice(layer);
    MP_ASSIGN_OR_RETURN(const ToolpathLayer stored, Stored(layer));
    section.pieces = PiecesOfContours(stored);
  } else {
    const double z_mm = build_.MiddleMm(layer);
    std::vector<MeshSlice> slices = part.SliceEach(z_mm);
    for (int i = 0; i < std::ssize(slices); ++i) {
      const SlicedPart::Body& body = part.bodies[i];
      section.pieces.push_back(
          {i + 1, body.support, slices[i].region,
           body.open ? body.slicer.Tracks(z_mm) : std::vector<Ring>()});
    }
    section.slice = SlicedPart::Join(std::move(slices));
  }
  if (build_.options().skins.any()) {
    section.level = {SolidOfParts(section.pieces), build_.ThicknessMm(layer, 1),
                     build_.OnPlate(layer)};
  }
  return section;
}

absl::Status LayerReader::ReadAround(int layer) {
  const SkinOptions& skins = build_.options().skins;
  int lowest = layer;
  while (lowest > layer - skins.down_layers && !build_.OnPlate(lowest))
    --lowest;
  sections_.erase(sections_.begin(), sections_.lower_bound(lowest));
  for (int other = lowest; other <= layer + skins.up_layers; ++other) {
    if (sections_.contains(other)) continue;
    MP_ASSIGN_OR_RETURN(Section section, ReadSection(other));
    sections_.emplace(other, std::move(section));
  }
  return absl::OkStatus();
}

absl::StatusOr<UnorderedLayer> LayerReader::Get(int layer) {
  if (build_.reorders()) {
    MP_ASSIGN_OR_RETURN(ToolpathLayer stored, Stored(layer));
    UnorderedLayer made{
        build_.Slice(layer),
        FindFeatures(std::move(stored), build_.options().finding)};
    made.arrangement.turn_s = build_.beam().speeds.turn_s;
    return made;
  }
  MP_RETURN_IF_ERROR(ReadAround(layer));
  const Skins skins =
      skins_.At(layer, [&](int other) -> const SkinFinder::Level& {
        return sections_.at(other).level;
      });
  const Section& section = sections_.at(layer);
  PlateOptions options = build_.options().plate;
  options.hatching = build_.Hatching(layer);
  options.steady = build_.steady();
  MP_ASSIGN_OR_RETURN(
      Arrangement arrangement,
      HatchPlate(layer, build_.TopMm(layer), section.pieces, options, skins));
  return UnorderedLayer{section.slice, std::move(arrangement)};
}

}  // namespace meltpath::planner
