#include <algorithm>
#include <cstring>

#include "common/formats/delimited.h"
#include "common/formats/layer_builder.h"
#include "common/formats/ovf.h"
#include "common/formats/ovf.pb.h"
#include "common/formats/settings.h"
#include "common/text/numbers.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

constexpr int64_t kMaxMessageBytes = 256 << 20;
constexpr const char* kBlockKinds[] = {
    "arcs",     "ellipses", "3-D lines",    "3-D hatches",   "3-D points",
    "3-D arcs", "",         "ramped lines", "ramped hatches"};

// Reads at any place, and reopens the file only to go back or far ahead.
class Window {
 public:
  explicit Window(const ByteSource& source) : source_(source) {}

  // Keeps the bytes from here on at hand.
  absl::Status MoveTo(int64_t offset) {
    MP_RETURN_IF_ERROR(Get(offset, 0).status());
    cursor_->Skip(offset - cursor_->offset());
    return absl::OkStatus();
  }

  absl::StatusOr<std::string_view> Get(int64_t offset, int64_t size) {
    if (offset < 0 || offset > source_.size - size)
      return BadInput(
          "the file is cut off, or a position in it is wrong: {} is past its "
          "end",
          offset);
    if (!cursor_ || offset < cursor_->offset() ||
        offset - cursor_->offset() > kMaxMessageBytes) {
      MP_ASSIGN_OR_RETURN(cursor_, Cursor::Open(source_, offset));
    }
    const size_t ahead = offset - cursor_->offset();
    MP_ASSIGN_OR_RETURN(const std::string_view bytes,
                        cursor_->Peek(ahead + size));
    if (bytes.size() < ahead + size) return BadInput("the file is cut off");
    return bytes.substr(ahead, size);
  }

  absl::StatusOr<int64_t> Position(int64_t offset) {
    MP_ASSIGN_OR_RETURN(const std::string_view bytes,
                        Get(offset, sizeof(int64_t)));
    int64_t position = 0;
    std::memcpy(&position, bytes.data(), sizeof position);
    return position;
  }

  // A message after its length.
  absl::StatusOr<std::string_view> Message(int64_t offset) {
    MP_RETURN_IF_ERROR(Get(offset, 1).status());
    MP_ASSIGN_OR_RETURN(
        std::string_view bytes,
        Get(offset, std::min<int64_t>(kMaxVarintBytes, source_.size - offset)));
    const size_t before = bytes.size();
    const uint64_t size = TakeVarint(bytes).value_or(UINT64_MAX);
    if (size > kMaxMessageBytes)
      return BadInput(
          "byte {}: a message is cut off, or over the limit of {} MiB", offset,
          kMaxMessageBytes >> 20);
    return Get(offset + before - bytes.size(), size);
  }

 private:
  const ByteSource& source_;
  std::optional<Cursor> cursor_;
};

absl::StatusOr<ovf::Lookup> ReadLookup(Window& window, int64_t pointer,
                                       int most) {
  MP_ASSIGN_OR_RETURN(const int64_t position, window.Position(pointer));
  MP_ASSIGN_OR_RETURN(const std::string_view message, window.Message(position));
  ovf::Lookup lookup;
  // An entry takes at most its tag and a varint.
  const bool fits = message.size() <= (kMaxVarintBytes + 1) * (most + 2);
  if (fits) MP_RETURN_IF_ERROR(ParseMessage(message, lookup));
  if (!fits || lookup.item_positions_size() > most) {
    return BadInput("a table has more entries than the limit of {}", most);
  }
  // Or a small file could name the same bytes without end.
  std::vector sorted(lookup.item_positions().begin(),
                     lookup.item_positions().end());
  std::sort(sorted.begin(), sorted.end());
  if (std::adjacent_find(sorted.begin(), sorted.end()) != sorted.end())
    return BadInput("a table names one position twice");
  return lookup;
}

absl::Status Keep(std::string_view fields, std::string_view setting,
                  Style& style) {
  if (fields.empty()) return absl::OkStatus();
  // All but a block's own data is copied to many records.
  const size_t most =
      setting == kOvfBlockSetting ? kMaxMessageBytes : kMaxSharedSettingBytes;
  std::string& kept = style.settings[std::string(setting)];
  kept += fields;
  if (kept.size() <= most) return absl::OkStatus();
  return BadInput("its {} are over the limit of {} bytes", setting, most);
}

class OvfReader {
 public:
  OvfReader(const ByteSource& source, const ScanDefaults& defaults)
      : window_(source), budget_(source.size), builder_(defaults, facts_) {}

  absl::StatusOr<ScanFacts> Read(const LayerVisitor& visit) {
    MP_ASSIGN_OR_RETURN(const ovf::Lookup job,
                        ReadLookup(window_, kOvfMagic.size(), kMaxLayers));
    MP_ASSIGN_OR_RETURN(const std::string_view shell,
                        window_.Message(job.shell_position()));
    MP_RETURN_IF_ERROR(At("the job", ReadJob(shell)));
    for (int i = 0; i < job.item_positions_size(); ++i) {
      MP_RETURN_IF_ERROR(
          At(fmt::format("plane {}", i + 1), ReadPlane(job.item_positions(i))));
      if (!visit(builder_.Finish())) break;
    }
    if (repeats_)
      facts_.warnings.emplace_back(
          "Blocks or planes are to be repeated. They count once here, and only "
          "OVF keeps the repeats.");
    return facts_;
  }

 private:
  struct Marking {
    Pen pen;
    double dwell_s = 0;
  };

  static absl::Status ReadMarking(ovf::Marking given, Marking& marking) {
    Pen& pen = marking.pen;
    if (given.has_power_w()) {
      MP_RETURN_IF_ERROR(pen.SetPower(Shortest(given.power_w())));
    }
    if (given.speed_mm_s() != 0) {
      MP_RETURN_IF_ERROR(pen.SetSpeed(Shortest(given.speed_mm_s())));
    }
    if (given.has_focus_shift_mm()) {
      MP_RETURN_IF_ERROR(pen.SetFocusShift(Shortest(given.focus_shift_mm())));
    }
    marking.dwell_s = Shortest(given.point_exposure_us()) / 1e6;
    given.clear_power_w();
    given.clear_speed_mm_s();
    given.clear_focus_shift_mm();
    return Keep(given.SerializeAsString(), kOvfParamsSetting, pen.style);
  }

  absl::Status ReadJob(std::string_view bytes) {
    ovf::Job job;
    MP_RETURN_IF_ERROR(ParseMessage(bytes, job));
    if (job.parts_size() > static_cast<int>(kMaxPartsOnPlate))
      return BadInput("there are more parts than the limit of {}",
                      kMaxPartsOnPlate);
    for (const auto& entry : job.markings()) {
      markings_[entry.key()] = {};
      MP_RETURN_IF_ERROR(ReadMarking(entry.value(), markings_[entry.key()]));
    }
    for (const auto& entry : job.parts()) {
      facts_.parts[entry.key()] = entry.value().name().substr(0, 256);
    }
    job.clear_planes();
    job.clear_markings();
    job.clear_plane_count();
    facts_.source.ovf_job = job.SerializeAsString();
    return absl::OkStatus();
  }

  absl::Status ReadPlane(int64_t position) {
    MP_RETURN_IF_ERROR(window_.MoveTo(position));
    MP_ASSIGN_OR_RETURN(const ovf::Lookup table,
                        ReadLookup(window_, position, kMaxVectorsPerLayer));
    MP_ASSIGN_OR_RETURN(const std::string_view shell,
                        window_.Message(table.shell_position()));
    budget_ -= shell.size() + table.item_positions_size();
    ovf::Plane plane;
    MP_RETURN_IF_ERROR(ParseMessage(shell, plane));
    MP_RETURN_IF_ERROR(builder_.StartLayer(Shortest(plane.z_mm())).status());
    repeats_ |= plane.repeats() > 0;
    // These are made anew.
    plane.clear_blocks();
    plane.clear_z_mm();
    plane.clear_block_count();
    plane.clear_number();
    plane.clear_statistics();
    const std::string kept = plane.SerializeAsString();
    for (int i = 0; i < table.item_positions_size() && budget_ >= 0; ++i) {
      MP_ASSIGN_OR_RETURN(const std::string_view block,
                          window_.Message(table.item_positions(i)));
      budget_ -= block.size();
      if (const absl::Status status = ReadBlock(block, kept); !status.ok())
        return At(fmt::format("block {}", i + 1), status);
    }
    return budget_ >= 0 ? absl::OkStatus()
                        : BadInput("its messages overlap others");
  }

  absl::Status ReadPoints(const ovf::Block& block) {
    const auto& xy_mm = (block.has_hatches()          ? block.hatches()
                         : block.has_point_sequence() ? block.point_sequence()
                                                      : block.line_sequence())
                            .xy_mm();
    if (xy_mm.size() > 4 * kMaxVectorsPerLayer ||
        xy_mm.size() % (block.has_hatches() ? 4 : 2) != 0)
      return BadInput("its {} coordinates do not pair up, or are too many",
                      xy_mm.size());
    xy_mm_.resize(xy_mm.size());
    std::transform(xy_mm.begin(), xy_mm.end(), xy_mm_.begin(), Shortest);
    return absl::OkStatus();
  }

  absl::Status ReadBlock(std::string_view bytes,
                         const std::string& plane_kept) {
    ovf::Block block;
    MP_RETURN_IF_ERROR(ParseMessage(bytes, block));
    repeats_ |= block.repeats() > 0;
    const ovf::Block::ShapeCase shape = block.shape_case();
    if (block.has_pause())
      MP_RETURN_IF_ERROR(
          builder_.Keep({.pause_s = block.pause().pause_us() / 1e6}));
    if (block.has_pause() || shape == ovf::Block::SHAPE_NOT_SET)
      return absl::OkStatus();
    if (shape >= ovf::Block::kArcs)
      return BadInput(
          "it has OVF's {}, which Meltpath cannot read; export lines, hatches "
          "or points",
          kBlockKinds[shape - ovf::Block::kArcs]);
    MP_RETURN_IF_ERROR(ReadPoints(block));

    const auto found = markings_.find(block.marking_key());
    Marking marking = found == markings_.end() ? Marking() : found->second;
    Pen& pen = marking.pen;
    pen.style.part = block.statistics().part_key();
    bool contour = block.powder_bed().part_area() != 0;
    const bool support = block.powder_bed().structure_type() == 1;
    block.clear_shape();
    block.clear_marking_key();
    block.clear_statistics();
    // What a kind alone would write again need not be kept.
    if (const std::string kept = block.SerializeAsString();
        kept != OvfKindFields(contour, support))
      MP_RETURN_IF_ERROR(Keep(kept, kOvfBlockSetting, pen.style));
    MP_RETURN_IF_ERROR(Keep(plane_kept, kOvfPlaneSetting, pen.style));
    if (shape == ovf::Block::kPointSequence)
      return builder_.AddSpots(pen, xy_mm_, marking.dwell_s);
    pen.style.shape =
        shape == ovf::Block::kHatches ? RecordShape::kLines : ShapeOfJoined();
    contour |= !block.has_powder_bed() &&
               pen.style.shape != RecordShape::kLines &&
               pen.style.shape != RecordShape::kOpen;
    pen.kind = support   ? ExposureKind::kSupport
               : contour ? ExposureKind::kContour
                         : ExposureKind::kHatch;
    return builder_.AddLines(pen, xy_mm_);
  }

  RecordShape ShapeOfJoined() const {
    Ring ring;
    for (size_t i = 0; i < xy_mm_.size(); i += 2)
      ring.push_back({xy_mm_[i], xy_mm_[i + 1]});
    if (ring.size() < 4 || ring.front() != ring.back())
      return RecordShape::kOpen;
    return SignedArea(ring) < 0 ? RecordShape::kHole : RecordShape::kOuter;
  }

  Window window_;
  // Of the file's bytes, each of which belongs to one message.
  int64_t budget_;
  ScanFacts facts_{.format = "ovf", .used_sigma = true, .used_jump = true};
  LayerBuilder builder_;
  std::map<int, Marking> markings_;
  std::vector<double> xy_mm_;
  bool repeats_ = false;
};

}  // namespace

absl::StatusOr<ScanFacts> ReadOvf(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit) {
  return OvfReader(source, defaults).Read(visit);
}

}  // namespace meltpath
