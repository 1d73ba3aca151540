#include "services/planner/jobs/plan/layer_reader.h"

#include "common/formats/layer_codec.h"
#include "common/geometry/polygons.h"
#include "services/planner/jobs/plan/ingest.h"
#include "services/planner/powder_bed/features/find_features.h"
#include "services/planner/powder_bed/features/solid.h"
#include "services/planner/task/stored_source.h"

namespace meltpath::planner {
namespace {

// A part that is missing for longer has a gap, and no thick slice.
constexpr double kThickestSliceMm = 0.25;
constexpr int kMostSkippedLayers = 12;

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

absl::StatusOr<const LayerReader::Section*> LayerReader::SectionAt(int layer) {
  if (!sections_.contains(layer)) {
    MP_ASSIGN_OR_RETURN(Section section, ReadSection(layer));
    sections_.emplace(layer, std::move(section));
  }
  return &sections_.at(layer);
}

absl::StatusOr<int> LayerReader::NextSlice(int part, int layer, int step) {
  const auto is_its = [&](const PlatePiece& piece) {
    return piece.part == part && !piece.support;
  };
  for (int other = layer + step;
       other >= build_.part().file->chunks(0) && other <= build_.layers() &&
       std::abs(other - layer) <= kMostSkippedLayers &&
       std::abs(build_.TopMm(other) - build_.TopMm(layer)) <= kThickestSliceMm;
       other += step) {
    MP_ASSIGN_OR_RETURN(const Section* section, SectionAt(other));
    if (std::any_of(section->pieces.begin(), section->pieces.end(), is_its))
      return other;
  }
  return 0;
}

absl::StatusOr<int> LayerReader::Under(int part, int layer) {
  MP_ASSIGN_OR_RETURN(const int below, NextSlice(part, layer, -1));
  if (below > 0) return below;
  // A part's first slice is as thick as its second.
  MP_ASSIGN_OR_RETURN(const int above, NextSlice(part, layer, 1));
  int under = layer - 1;
  while (above > layer + 1 && !build_.OnPlate(under + 1) &&
         build_.TopMm(under) >
             2 * build_.TopMm(layer) - build_.TopMm(above) + 1e-6)
    --under;
  return under;
}

absl::StatusOr<std::optional<Skins>> LayerReader::OwnSkins(int part,
                                                           int layer) {
  const SkinOptions& options = build_.options().skins;
  // The build's layer for each of the part's own, which count from `layer`.
  std::map<int, int> ladder = {{layer, layer}};
  for (int own = layer; own >= layer - options.down_layers; --own) {
    MP_ASSIGN_OR_RETURN(ladder[own - 1], Under(part, ladder[own]));
    if (build_.OnPlate(ladder[own - 1] + 1)) break;
  }
  for (int own = layer; own < layer + options.up_layers; ++own) {
    const int top = std::min(ladder[own], build_.layers());
    MP_ASSIGN_OR_RETURN(const int above, NextSlice(part, top, 1));
    ladder[own + 1] = std::max(above, ladder[own] + 1);
  }
  if (std::all_of(ladder.begin(), ladder.end(),
                  [](const auto& rung) { return rung.first == rung.second; }))
    return std::nullopt;
  std::map<int, SkinFinder::Level> levels;
  for (auto rung = std::next(ladder.begin()); rung != ladder.end(); ++rung) {
    const int top = rung->second;
    const int under = std::prev(rung)->second;
    MP_ASSIGN_OR_RETURN(const Section* section, SectionAt(top));
    SkinFinder::Level& level = levels[rung->first] = section->level;
    if (top > build_.layers()) continue;
    level.thickness_mm = build_.ThicknessMm(top, top - under);
    level.on_plate = build_.OnPlate(under + 1);
  }
  return SkinFinder(options).At(
      layer,
      [&](int own) -> const SkinFinder::Level& { return levels.at(own); });
}

absl::Status LayerReader::ReadAround(int layer) {
  const SkinOptions& skins = build_.options().skins;
  int lowest = layer;
  while (lowest > layer - skins.down_layers && !build_.OnPlate(lowest))
    --lowest;
  const int kept = build_.part().file && skins.any()
                       ? layer - kMostSkippedLayers * (skins.down_layers + 1)
                       : lowest;
  sections_.erase(sections_.begin(), sections_.lower_bound(kept));
  for (int other = lowest; other <= layer + skins.up_layers; ++other)
    MP_RETURN_IF_ERROR(SectionAt(other).status());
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
  std::vector<PlatePiece> pieces = section.pieces;
  for (PlatePiece& piece : pieces) {
    if (piece.support || !build_.part().file || !build_.options().skins.any())
      continue;
    MP_ASSIGN_OR_RETURN(piece.skins, OwnSkins(piece.part, layer));
  }
  PlateOptions options = build_.options().plate;
  options.hatching = build_.Hatching(layer);
  options.steady = build_.steady();
  MP_ASSIGN_OR_RETURN(Arrangement arrangement,
                      HatchPlate(layer, build_.TopMm(layer), std::move(pieces),
                                 options, skins));
  return UnorderedLayer{section.slice, std::move(arrangement)};
}

}  // namespace meltpath::planner
