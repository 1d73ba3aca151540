#include <algorithm>

#include "common/formats/layer_builder.h"
#include "common/formats/ovf.h"
#include "common/formats/settings.h"
#include "common/formats/wire_message.h"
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

// Of the job or of a plane.
struct Lookup {
  int64_t shell = 0;
  std::vector<int64_t> items;
};

absl::StatusOr<Lookup> ReadLookup(Window& window, int64_t pointer,
                                  size_t most) {
  MP_ASSIGN_OR_RETURN(const int64_t position, window.Position(pointer));
  MP_ASSIGN_OR_RETURN(const std::string_view message, window.Message(position));
  Lookup lookup;
  MP_RETURN_IF_ERROR(ForEachField(message, [&](const WireField& field) {
    if (field.number == 1) lookup.shell = field.value;
    if (field.number == 2 && field.bytes.empty() && field.value > 0)
      lookup.items.push_back(field.value);
    for (std::string_view packed = field.bytes;
         field.number == 2 && lookup.items.size() <= most;) {
      const std::optional<uint64_t> item = TakeVarint(packed);
      if (!item) break;
      lookup.items.push_back(*item);
    }
    return lookup.items.size() <= most
               ? absl::OkStatus()
               : BadInput("a table has more entries than the limit of {}",
                          most);
  }));
  // Or a small file could name the same bytes without end.
  if (std::adjacent_find(lookup.items.begin(), lookup.items.end(),
                         std::greater_equal()) == lookup.items.end())
    return lookup;
  std::vector<int64_t> sorted = lookup.items;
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
  if ((style.settings[std::string(setting)] += fields).size() <= most)
    return absl::OkStatus();
  return BadInput("its {} are over the limit of {} bytes", setting, most);
}

class OvfReader {
 public:
  OvfReader(const ByteSource& source, const ScanDefaults& defaults)
      : window_(source), budget_(source.size), builder_(defaults, facts_) {}

  absl::StatusOr<ScanFacts> Read(const LayerVisitor& visit) {
    MP_ASSIGN_OR_RETURN(const Lookup job,
                        ReadLookup(window_, kOvfMagic.size(), kMaxLayers));
    MP_ASSIGN_OR_RETURN(const std::string_view shell,
                        window_.Message(job.shell));
    MP_RETURN_IF_ERROR(
        At("the job", ForEachField(shell, [&](const WireField& field) {
             return ReadJobField(field);
           })));
    for (size_t i = 0; i < job.items.size(); ++i) {
      MP_RETURN_IF_ERROR(
          At(fmt::format("plane {}", i + 1), ReadPlane(job.items[i])));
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

  static absl::Status ReadMarking(std::string_view message, Marking& marking) {
    Pen& pen = marking.pen;
    return ForEachField(message, [&](const WireField& field) {
      const double value = Shortest(field.As<float>());
      if (field.number == 1) return CheckPower(*(pen.power_w = value));
      if (field.number == 2)
        return value == 0 ? absl::OkStatus()
                          : CheckSpeed(*(pen.speed_mm_s = value));
      if (field.number == 4) marking.dwell_s = value / 1e6;
      if (field.number != 3)
        return Keep(field.whole, kOvfParamsSetting, pen.style);
      MP_RETURN_IF_ERROR(
          CheckRange("the focus shift", value, kCoordinateRangeMm));
      AppendDecimal(value, pen.style.settings[kFocusSetting] = "");
      return absl::OkStatus();
    });
  }

  absl::Status ReadJobField(const WireField& field) {
    if (field.number != 1 && field.number != 3 && field.number != 6)
      facts_.ovf_job += field.whole;
    if (field.number != 3 && field.number != 4) return absl::OkStatus();
    int key = 0;
    std::string_view value;
    MP_RETURN_IF_ERROR(ForEachField(field.bytes, [&](const WireField& entry) {
      if (entry.number == 1) key = entry.value;
      if (entry.number == 2) value = entry.bytes;
    }));
    if (field.number == 3) return ReadMarking(value, markings_[key] = {});
    if (facts_.parts.size() >= kMaxPartsOnPlate)
      return BadInput("there are more parts than the limit of {}",
                      kMaxPartsOnPlate);
    return ForEachField(value,
                        [&, &name = facts_.parts[key]](const WireField& part) {
                          if (part.number == 1)
                            name = part.bytes.substr(0, 256);
                        });
  }

  absl::Status ReadPlane(int64_t position) {
    MP_RETURN_IF_ERROR(window_.MoveTo(position));
    MP_ASSIGN_OR_RETURN(const Lookup plane,
                        ReadLookup(window_, position, kMaxVectorsPerLayer));
    MP_ASSIGN_OR_RETURN(const std::string_view shell,
                        window_.Message(plane.shell));
    budget_ -= shell.size() + plane.items.size();
    double z_mm = 0;
    std::string extra;
    MP_RETURN_IF_ERROR(ForEachField(shell, [&](const WireField& field) {
      if (field.number == 4) z_mm = Shortest(field.As<float>());
      repeats_ |= field.number == 9 && field.value > 0;
      // Its blocks, their count, its number and its statistics are made anew.
      if (field.number != 1 && field.number != 4 && field.number != 8 &&
          field.number != 10 && field.number != 13)
        extra += field.whole;
    }));
    MP_RETURN_IF_ERROR(builder_.StartLayer(z_mm).status());
    for (size_t i = 0; i < plane.items.size() && budget_ >= 0; ++i) {
      MP_ASSIGN_OR_RETURN(const std::string_view block,
                          window_.Message(plane.items[i]));
      budget_ -= block.size();
      if (const absl::Status status = ReadBlock(block, extra); !status.ok())
        return At(fmt::format("block {}", i + 1), status);
    }
    return budget_ >= 0 ? absl::OkStatus()
                        : BadInput("its messages overlap others");
  }

  absl::Status ReadBlock(std::string_view block,
                         const std::string& plane_extra) {
    WireField shape;
    int key = 0;
    int part = 0;
    bool contour = false;
    bool support = false;
    bool described = false;
    std::string extra;
    MP_RETURN_IF_ERROR(ForEachField(block, [&](const WireField& field) {
      if (field.number <= 12) shape = field;
      if (field.number == 50) key = field.value;
      repeats_ |= field.number == 54 && field.value > 0;
      described |= field.number == 101;
      if (field.number > 50 && field.number != 100) extra += field.whole;
      return field.number != 100 && field.number != 101
                 ? absl::OkStatus()
                 : ForEachField(field.bytes, [&](const WireField& datum) {
                     if (field.number == 100 && datum.number == 3)
                       part = datum.value;
                     contour |= field.number == 101 && datum.number == 1 &&
                                datum.value > 0;
                     support |= field.number == 101 && datum.number == 4 &&
                                datum.value == 1;
                   });
    }));
    if (shape.number == 0) return absl::OkStatus();
    if (shape.number == 10)
      return ForEachField(shape.bytes, [&](const WireField& field) {
        builder_.Pause(field.value / 1e6);
      });
    if (shape.number > 3)
      return BadInput(
          "it has OVF's {}, which Meltpath cannot read; export lines, hatches "
          "or points",
          kBlockKinds[shape.number - 4]);

    xy_mm_.clear();
    MP_RETURN_IF_ERROR(ForEachField(shape.bytes, [&](const WireField& field) {
      for (size_t at = 0; field.number == 1 && at + 4 <= field.bytes.size() &&
                          xy_mm_.size() <= size_t{4} * kMaxVectorsPerLayer;
           at += 4) {
        xy_mm_.push_back(Shortest(
            WireField{.bytes = field.bytes.substr(at, 4)}.As<float>()));
      }
    }));
    if (xy_mm_.size() % (shape.number == 2 ? 4 : 2) != 0)
      return BadInput("its {} coordinates do not pair up, or are too many",
                      xy_mm_.size());
    const auto marking = markings_.find(key);
    Pen pen = marking == markings_.end() ? Pen() : marking->second.pen;
    pen.style.part = part;
    // What a kind alone would write again need not be kept.
    if (extra != OvfKindFields(contour, support))
      MP_RETURN_IF_ERROR(Keep(extra, kOvfBlockSetting, pen.style));
    MP_RETURN_IF_ERROR(Keep(plane_extra, kOvfPlaneSetting, pen.style));
    if (shape.number == 3)
      return builder_.AddSpots(
          pen, xy_mm_,
          marking == markings_.end() ? 0 : marking->second.dwell_s);
    pen.style.shape = shape.number == 2 ? RecordShape::kLines : ShapeOfJoined();
    contour |= !described && pen.style.shape != RecordShape::kLines &&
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
