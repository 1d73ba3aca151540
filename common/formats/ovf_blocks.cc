#include "common/formats/ovf_blocks.h"

#include <algorithm>
#include <numbers>

#include "common/base/limits.h"
#include "common/base/range.h"
#include "common/formats/settings.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

using OvfFloats = google::protobuf::RepeatedField<float>;

// Lines stand for an arc to within this, and so many for each line of a ramp.
constexpr double kArcChordMm = 0.002;
constexpr int kRampPieces = 8;

absl::Status CheckGroups(const OvfFloats& values, int each) {
  if (values.size() <= 4 * kMaxVectorsPerLayer && values.size() % each == 0)
    return absl::OkStatus();
  return BadInput("its {} coordinates do not pair up, or are too many",
                  values.size());
}

absl::StatusOr<std::vector<double>> PlacesOf(const OvfFloats& values,
                                             int each) {
  MP_RETURN_IF_ERROR(CheckGroups(values, each));
  std::vector<double> xy_mm(values.size());
  std::transform(values.begin(), values.end(), xy_mm.begin(), Shortest);
  return xy_mm;
}

absl::Status AddJoined(Pen pen, std::span<const double> xy_mm,
                       const BeamChanges& changes, LayerBuilder& builder) {
  Ring ring;
  for (size_t i = 0; i < xy_mm.size(); i += 2)
    ring.push_back({xy_mm[i], xy_mm[i + 1]});
  const bool closed = ring.size() >= 4 && ring.front() == ring.back();
  pen.style.shape = !closed                ? RecordShape::kOpen
                    : SignedArea(ring) < 0 ? RecordShape::kHole
                                           : RecordShape::kOuter;
  if (closed && !pen.kind_known) pen.kind = ExposureKind::kContour;
  return builder.AddLines(pen, xy_mm, changes);
}

absl::Status AddArcs(const ovf::Block::Arcs& arcs, const Pen& pen,
                     LayerBuilder& builder) {
  MP_ASSIGN_OR_RETURN(const std::vector<double> centres_mm,
                      PlacesOf(arcs.centres_mm(), 2));
  MP_RETURN_IF_ERROR(
      CheckRange("an arc's angle", arcs.angle_deg(), {-36000, 36000}));
  const Point start{Shortest(arcs.start_dx_mm()), Shortest(arcs.start_dy_mm())};
  const double radius_mm = Distance({}, start);
  MP_RETURN_IF_ERROR(
      CheckRange("an arc's radius", radius_mm, {0, kMaxCoordinateMm}));
  const double step_deg = std::min(
      45.0, std::sqrt(8 * kArcChordMm / radius_mm) * 180 / std::numbers::pi);
  const int pieces =
      std::max(1.0, std::ceil(std::abs(arcs.angle_deg()) / step_deg));
  for (size_t i = 0; i < centres_mm.size(); i += 2) {
    std::vector<double> xy_mm;
    for (int piece = 0; piece <= pieces; ++piece) {
      const Point p = Frame({centres_mm[i], centres_mm[i + 1]},
                            -arcs.angle_deg() * piece / pieces)
                          .ToWorld(start);
      xy_mm.insert(xy_mm.end(), {Tidied(p.x), Tidied(p.y)});
    }
    MP_RETURN_IF_ERROR(AddJoined(pen, xy_mm, {}, builder));
  }
  return absl::OkStatus();
}

absl::Status AddRamp(const ovf::Block::Ramp& ramp, const Pen& pen,
                     LayerBuilder& builder) {
  MP_ASSIGN_OR_RETURN(const std::vector<double> given,
                      PlacesOf(ramp.x_y_value(), 3));
  if (given.empty()) return absl::OkStatus();
  std::vector<double> xy_mm = {given[0], given[1]};
  BeamChanges changes;
  for (size_t i = 3; i < given.size(); i += 3) {
    const auto at = [&](size_t column, double share) {
      return std::lerp(given[i - 3 + column], given[i + column], share);
    };
    const int pieces =
        ramp.parameter() == 0 && at(2, 0) != at(2, 1) ? kRampPieces : 1;
    for (int piece = 0; piece < pieces; ++piece) {
      if (ramp.parameter() == 0)
        changes.powers_w[xy_mm.size() / 2 - 1] = at(2, (piece + 0.5) / pieces);
      xy_mm.insert(xy_mm.end(), {Tidied(at(0, (piece + 1.0) / pieces)),
                                 Tidied(at(1, (piece + 1.0) / pieces))});
    }
  }
  return AddJoined(pen, xy_mm, changes, builder);
}

// One pass.
absl::Status AddShape(const ovf::Block& block, const OvfMarking& marking,
                      Pen pen, LayerBuilder& builder) {
  if (block.has_arcs()) return AddArcs(block.arcs(), pen, builder);
  if (block.has_ramped_line_sequence())
    return AddRamp(block.ramped_line_sequence(), pen, builder);
  for (const ovf::Block::Ramp& ramp : block.ramped_hatches().ramps())
    MP_RETURN_IF_ERROR(AddRamp(ramp, pen, builder));
  if (block.has_hatches()) {
    MP_ASSIGN_OR_RETURN(const std::vector<double> xy_mm,
                        PlacesOf(block.hatches().xy_mm(), 4));
    pen.style.shape = RecordShape::kLines;
    return builder.AddLines(pen, xy_mm);
  }
  if (block.has_point_sequence()) {
    MP_ASSIGN_OR_RETURN(const std::vector<double> xy_mm,
                        PlacesOf(block.point_sequence().xy_mm(), 2));
    return builder.AddSpots(pen, xy_mm, marking.dwell_s, marking.times);
  }
  if (!block.has_line_sequence()) return absl::OkStatus();
  MP_ASSIGN_OR_RETURN(const std::vector<double> xy_mm,
                      PlacesOf(block.line_sequence().xy_mm(), 2));
  return AddJoined(pen, xy_mm, {}, builder);
}

// Gives the pen the block's role, and keeps as a setting what that does not
// say.
absl::Status ReadRole(const ovf::Block& block, Pen& pen) {
  ovf::Block rest;
  ovf::Block::PowderBed given = block.powder_bed();
  const auto known = [](int value) {
    return value >= 0 && value <= 2 ? value : 0;
  };
  pen.style.role = {static_cast<Role::Border>(known(given.part_area())),
                    static_cast<Role::Skin>(known(given.skin_type())),
                    static_cast<Role::Hull>(known(given.skin_core_area()))};
  pen.kind_known = block.has_powder_bed();
  pen.kind = given.structure_type() == 1 ? ExposureKind::kSupport
             : given.part_area() != 0    ? ExposureKind::kContour
                                         : ExposureKind::kHatch;
  if (given.part_area() == pen.style.role.border) given.clear_part_area();
  if (given.skin_type() == pen.style.role.skin) given.clear_skin_type();
  if (given.skin_core_area() == pen.style.role.hull)
    given.clear_skin_core_area();
  if (given.structure_type() == 0 || given.structure_type() == 1)
    given.clear_structure_type();
  if (given.ByteSizeLong() > 0) *rest.mutable_powder_bed() = given;
  if (block.has_micro_structuring())
    rest.set_micro_structuring(block.micro_structuring());
  if (block.has_polishing()) rest.set_polishing(block.polishing());
  if (rest.ByteSizeLong() > kMaxSharedSettingBytes)
    return BadInput("its metadata are over the limit of {} bytes",
                    kMaxSharedSettingBytes);
  if (rest.ByteSizeLong() > 0)
    pen.style.settings[kOvfBlockSetting] = rest.SerializeAsString();
  return absl::OkStatus();
}

// What other formats lose of the block.
std::string NameOf(const ovf::Block& block, ScanFacts& facts) {
  const auto unmodelled = [&](const char* name) {
    AddName(name, facts.unmodelled);
    return name;
  };
  if (block.has_ellipses()) return unmodelled("ellipses");
  if (block.shape_case() >= ovf::Block::kLineSequence3D &&
      block.shape_case() <= ovf::Block::kArcs3D)
    return unmodelled("3-D lines, points or arcs");
  const auto& ramps = block.ramped_hatches().ramps();
  if (block.ramped_line_sequence().parameter() != 0 ||
      std::any_of(ramps.begin(), ramps.end(),
                  [](const auto& ramp) { return ramp.parameter() != 0; }))
    return unmodelled("ramps of the focus or the pulses");
  for (const std::string* unknown :
       {&block.unknown_fields(), &block.statistics().unknown_fields(),
        &block.hatches().unknown_fields(),
        &block.line_sequence().unknown_fields(),
        &block.point_sequence().unknown_fields(),
        &block.pause().unknown_fields()}) {
    if (!unknown->empty()) return unmodelled("unknown fields of blocks");
  }
  if (block.has_arcs()) return "arcs, which become short lines";
  return block.has_ramped_line_sequence() || block.has_ramped_hatches()
             ? "ramps of the power, which become steps"
             : "";
}

bool MayMove(const ovf::Block& block, const Pen& pen) {
  const OvfFloats& xy =
      (block.has_hatches() ? block.hatches() : block.line_sequence()).xy_mm();
  const int size = xy.size();
  return pen.kind == ExposureKind::kHatch && block.repeats() == 0 &&
         size >= 4 &&
         (block.has_hatches() || xy[0] != xy[size - 2] ||
          xy[1] != xy[size - 1]);
}

// Its figures are made anew, and differ from block to block.
std::string WithoutPoints(ovf::Block block) {
  block.clear_shape();
  ovf::Block::Statistics& statistics = *block.mutable_statistics();
  if (statistics.has_mark_mm()) statistics.set_mark_mm(0);
  if (statistics.has_jump_mm()) statistics.set_jump_mm(0);
  if (statistics.has_bounds()) statistics.mutable_bounds()->Clear();
  return block.SerializeAsString();
}

}  // namespace

absl::Status AddOvfBlock(ovf::Block block, OvfBlockPlace place,
                         const OvfMarking& marking, LayerBuilder& builder,
                         ScanFacts& facts) {
  // A 0 that is left out would name a contour that is not there.
  if (!place.plane_has_contours && block.statistics().contour() == 0)
    block.mutable_statistics()->set_contour(-1);
  Pen pen = marking.pen;
  pen.laser = block.laser_index();
  pen.style.part = block.statistics().part_key();
  MP_RETURN_IF_ERROR(ReadRole(block, pen));
  const std::string name = NameOf(block, facts);
  if (name.empty() && MayMove(block, pen)) {
    pen.style.tags[kOvfBlockTag] = WithoutPoints(block);
    if (place.in_contour)
      pen.style.tags[kOvfNumberTag] = std::to_string(place.number);
    return AddShape(block, marking, std::move(pen), builder);
  }

  MP_RETURN_IF_ERROR(builder.Keep(
      {.syntax = Syntax::kOvf,
       .name = name,
       .bytes = block.SerializeAsString(),
       .pause_s = block.pause().pause_us() / 1e6 * (block.repeats() + 1.0),
       .laser = pen.laser,
       .number = place.number}));
  const size_t before = builder.exposures();
  MP_RETURN_IF_ERROR(AddShape(block, marking, pen, builder));
  const size_t each = builder.exposures() - before;
  if (each > 0 &&
      block.repeats() >
          kMaxVectorsPerLayer /
              std::max<size_t>(each, block.ramped_hatches().ramps_size()))
    return BadInput(
        "with its repeats, the block has more vectors than the limit of {}",
        kMaxVectorsPerLayer);
  pen.style.repeat = true;
  for (uint64_t pass = 0; each > 0 && pass < block.repeats(); ++pass)
    MP_RETURN_IF_ERROR(AddShape(block, marking, pen, builder));
  builder.Cover();
  return absl::OkStatus();
}

}  // namespace meltpath
