#include <algorithm>
#include <cstring>

#include "common/base/limits.h"
#include "common/formats/delimited.h"
#include "common/formats/ovf.h"
#include "common/formats/ovf.pb.h"
#include "common/formats/ovf_blocks.h"
#include "common/formats/settings.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

constexpr int64_t kMaxMessageBytes = 256 << 20;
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
    Warn(job.item_positions_size());
    return facts_;
  }

 private:
  absl::Status ReadMarkings(const ovf::Job& job) {
    bool focus = false;
    for (const auto& entry : job.markings()) {
      absl::StatusOr<OvfMarking> marking = ReadOvfMarking(entry.value());
      MP_RETURN_IF_ERROR(At(fmt::format("marking parameters {}", entry.key()),
                            marking.status()));
      focus |= marking->pen.style.settings.contains(kFocusSetting);
      markings_[entry.key()] = *std::move(marking);
    }
    // In other formats, a focus shift holds until it is set again.
    if (focus) missing_.pen.style.settings[kFocusSetting] = "0";
    for (auto& [key, marking] : markings_) {
      if (focus) marking.pen.style.settings.try_emplace(kFocusSetting, "0");
      marking.pen.style.settings[kOvfKeySetting] = std::to_string(key);
    }
    return absl::OkStatus();
  }

  absl::Status ReadJob(std::string_view bytes) {
    ovf::Job job;
    MP_RETURN_IF_ERROR(ParseMessage(bytes, job));
    if (job.parts_size() > static_cast<int>(kMaxPartsOnPlate))
      return BadInput("there are more parts than the limit of {}",
                      kMaxPartsOnPlate);
    if (!job.planes().empty())
      return BadInput(
          "it holds planes of its own, besides those of the file's table");
    MP_RETURN_IF_ERROR(ReadMarkings(job));
    for (const auto& entry : job.parts())
      facts_.parts[entry.key()] = entry.value().name().substr(0, 256);
    if (!job.parameters().empty())
      facts_.source.extras.insert(
          "the job's preheating and directions of gas and powder");
    if (!job.unknown_fields().empty())
      facts_.source.extras.insert("unknown fields of the job");
    declared_planes_ = job.plane_count();
    job.clear_plane_count();
    facts_.source.ovf_job = job.SerializeAsString();
    return absl::OkStatus();
  }

  // The plane's own fields, but for those that are made anew.
  Directive KeptOf(ovf::Plane plane) {
    Directive kept{Syntax::kOvf, Directive::Kind::kLayer};
    if (!plane.machine_type().empty()) kept.name = "a plane's machine type";
    const auto unmodelled = [&](const char* name) {
      kept.name = name;
      AddName(name, facts_.unmodelled);
    };
    const auto& patches = plane.statistics().patches();
    if (std::any_of(patches.begin(), patches.end(), [](const auto& patch) {
          return patch.value().u_mm() != 0 || patch.value().v_mm() != 0;
        }))
      unmodelled("the origins of patches");
    if (plane.x_mm() != 0 || plane.y_mm() != 0 || plane.x_rotation_deg() != 0 ||
        plane.y_rotation_deg() != 0 || plane.z_rotation_deg() != 0 ||
        !plane.axis_positions().empty())
      unmodelled("the positions and turns of a plane's axes");
    const bool unknown = !plane.unknown_fields().empty() ||
                         !plane.statistics().unknown_fields().empty();
    if (unknown) unmodelled("unknown fields of planes");
    if (unknown || plane.repeats() > 0) kept.reach = Directive::Reach::kRest;
    plane.clear_z_mm();
    plane.clear_block_count();
    plane.clear_number();
    kept.bytes = plane.SerializeAsString();
    return kept;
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
    if (!plane.blocks().empty())
      return BadInput("it holds blocks of its own, besides those of its table");
    MP_RETURN_IF_ERROR(builder_.StartLayer(Shortest(plane.z_mm())).status());
    if (plane.number() != 0 && plane.number() + int64_t{1} != builder_.number())
      renumbered_ = true;
    MP_RETURN_IF_ERROR(builder_.Keep(KeptOf(plane)));
    std::set<int> in_contours;
    for (const ovf::Plane::Contour& contour : plane.statistics().contours())
      in_contours.insert(contour.blocks().begin(), contour.blocks().end());
    for (int i = 0; i < table.item_positions_size() && budget_ >= 0; ++i) {
      MP_ASSIGN_OR_RETURN(const std::string_view block,
                          window_.Message(table.item_positions(i)));
      budget_ -= block.size();
      const absl::Status status = ReadBlock(
          block,
          {i, !plane.statistics().contours().empty(), in_contours.contains(i)});
      if (!status.ok()) return At(fmt::format("block {}", i + 1), status);
    }
    return budget_ >= 0 ? builder_.Repeat(plane.repeats())
                        : BadInput("its messages overlap others");
  }

  absl::Status ReadBlock(std::string_view bytes, OvfBlockPlace place) {
    ovf::Block block;
    MP_RETURN_IF_ERROR(ParseMessage(bytes, block));
    const auto found = markings_.find(block.marking_key());
    if (found == markings_.end())
      missing_.pen.style.settings[kOvfKeySetting] =
          std::to_string(block.marking_key());
    const OvfMarking& marking =
        found == markings_.end() ? missing_ : found->second;
    const size_t before = builder_.exposures();
    MP_RETURN_IF_ERROR(
        AddOvfBlock(std::move(block), place, marking, builder_, facts_));
    if (builder_.exposures() == before) return absl::OkStatus();
    for (const std::string& name : marking.unmodelled)
      AddName(name, facts_.unmodelled);
    lacks_markings_ |= found == markings_.end();
    unpowered_ |= marking.pen.power_w == 0;
    return absl::OkStatus();
  }

  void Warn(int planes) {
    const auto warn = [&](bool needed, const char* text) {
      if (needed) facts_.warnings.emplace_back(text);
    };
    warn(unpowered_,
         "Some marking parameters have no power, which in OVF means 0 W. Their "
         "lines melt nothing.");
    warn(lacks_markings_,
         "Some blocks name marking parameters that the job does not have.");
    warn(declared_planes_ != planes,
         "The job declares another number of planes than its table has. The "
         "table counts.");
    warn(renumbered_,
         "The planes' numbers do not follow the file's table. The table's "
         "order counts.");
  }

  Window window_;
  // Of the file's bytes, each of which belongs to one message.
  int64_t budget_;
  ScanFacts facts_{
      .format = "ovf", .used_sigma = true, .source = {.syntax = Syntax::kOvf}};
  LayerBuilder builder_;
  std::map<int, OvfMarking> markings_;
  // For a key that the job does not have.
  OvfMarking missing_;
  int declared_planes_ = 0;
  bool lacks_markings_ = false;
  bool unpowered_ = false;
  bool renumbered_ = false;
};

}  // namespace

absl::StatusOr<ScanFacts> ReadOvf(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit) {
  return OvfReader(source, defaults).Read(visit);
}

}  // namespace meltpath
