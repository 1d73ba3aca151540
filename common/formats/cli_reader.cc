#include "common/formats/cli_reader.h"

#include <algorithm>
#include <cstring>

#include "common/base/lists.h"
#include "common/formats/settings.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

constexpr size_t kMaxIgnoredNames = 8;
constexpr size_t kMaxSettings = 256;
constexpr size_t kMaxTextBytes = 256;

// `first` numbers come before the coordinates, and the last of them counts
// items of `each` numbers.
absl::Status CheckCount(const std::vector<double>& numbers, size_t first,
                        size_t each) {
  if (numbers.size() < first) return BadInput("the record is cut off");
  const double declared = numbers[first - 1] * each;
  const size_t given = numbers.size() - first;
  // One writer leaves a closed polyline's last point out of the count.
  if (given % each == 0 &&
      (given == declared || (each == 2 && given == declared + 2)))
    return absl::OkStatus();
  return BadInput(
      "it declares {} coordinates, and has {}{}", declared, given,
      given > declared ? "; between commas, write decimals with a point" : "");
}

// Fields of a binary record; 0 past the end of the bytes.
class RecordFields {
 public:
  RecordFields(std::string_view bytes, bool aligned)
      : bytes_(bytes), aligned_(aligned) {}

  size_t used() const { return at_; }
  bool cut_off() const { return at_ > bytes_.size(); }

  template <typename T>
  T Take() {
    T value{};
    if (at_ + sizeof value <= bytes_.size())
      std::memcpy(&value, bytes_.data() + at_, sizeof value);
    at_ += sizeof value;
    return value;
  }

  int64_t Count(bool wide) {
    if (wide) return Take<int32_t>();
    const auto value = Take<uint16_t>();
    at_ += aligned_ ? 2 : 0;
    return value;
  }

 private:
  std::string_view bytes_;
  bool aligned_;
  size_t at_ = 0;
};

}  // namespace

absl::Status CliReader::ReadHeaderCommand() {
  const std::string& name = commands_.name();
  binary_ |= name == "BINARY";
  aligned_ |= name == "ALIGN";
  if (name == "UNITS") {
    MP_ASSIGN_OR_RETURN(mm_per_unit_, commands_.Number());
    return CheckRange("the unit", mm_per_unit_, {1e-9, 1000});
  }
  if (name == "DIMENSION" && commands_.Numbers(numbers_).ok() &&
      numbers_.size() >= 2)
    signed_shorts_ = numbers_[0] < 0 || numbers_[1] < 0;
  if (name == "LABEL" && labels_.size() < kMaxPartsOnPlate) {
    const std::string_view text = commands_.arguments();
    const size_t comma = std::min(text.find_first_of(",;"), text.size());
    if (const auto part = ParseInteger(Trim(text.substr(0, comma)));
        part.ok() && comma < text.size()) {
      labels_[*part] =
          Unquoted(text.substr(comma + 1)).substr(0, kMaxTextBytes);
    }
  }
  return absl::OkStatus();
}

absl::Status CliReader::ReadHeader() {
  // Only UTF-16 is decoded, since a binary file and user data must pass
  // unchanged.
  MP_ASSIGN_OR_RETURN(const std::string_view head, cursor_.Peek(kHeadBytes));
  if (head.substr(0, kHeadBytes).find("$$") == std::string_view::npos)
    cursor_ = Cursor(Decoded(std::move(cursor_)));
  while (commands_.name() != "HEADEREND") {
    MP_ASSIGN_OR_RETURN(const bool more, commands_.Next());
    if (!more) return BadInput("the file is cut off: it has no $$HEADEREND");
    MP_RETURN_IF_ERROR(commands_.Blame(ReadHeaderCommand()));
  }
  if (mm_per_unit_ == 0) return BadInput("the header has no $$UNITS");
  if (!binary_ || !aligned_) return absl::OkStatus();
  MP_ASSIGN_OR_RETURN(const std::string_view filler, cursor_.Peek(3));
  cursor_.Skip(std::min<size_t>(-cursor_.offset() & 3, filler.size()));
  return absl::OkStatus();
}

absl::Status CliReader::StartLayer(double z) {
  MP_ASSIGN_OR_RETURN(ToolpathLayer layer,
                      builder_.StartLayer(z * mm_per_unit_));
  if (layer.number > 0) finished_ = std::move(layer);
  return absl::OkStatus();
}

absl::Status CliReader::AddRecord(double part, std::optional<double> direction,
                                  size_t first) {
  MP_RETURN_IF_ERROR(CheckRange("the part's id", part, {INT_MIN, INT_MAX}));
  const bool closed = direction && *direction != 2;
  pen_.style.shape = !direction        ? RecordShape::kLines
                     : !closed         ? RecordShape::kOpen
                     : *direction == 0 ? RecordShape::kHole
                                       : RecordShape::kOuter;
  const ExposureKind usual = pen_.kind;
  if (!member_) pen_.style.part = part;
  if (const auto label = labels_.find(pen_.style.part);
      !member_ && label != labels_.end() && NamesSupport(label->second)) {
    pen_.kind = ExposureKind::kSupport;
  } else if (closed && usual != ExposureKind::kSupport) {
    pen_.kind = ExposureKind::kContour;
  }
  const std::span<double> xy = std::span(numbers_).subspan(first);
  if (mm_per_unit_ != 1 || binary_) {
    for (double& value : xy) value = Tidied(value * mm_per_unit_);
  }
  absl::Status status =
      builder_.AddLines(pen_, xy, {std::exchange(powers_w_, {})});
  pen_.kind = usual;
  return status;
}

absl::Status CliReader::ReadCommand() {
  const std::string& name = commands_.name();
  if (name == "POLYLINE" || name == "HATCHES") {
    const bool polyline = name == "POLYLINE";
    MP_RETURN_IF_ERROR(commands_.Numbers(numbers_));
    MP_RETURN_IF_ERROR(
        CheckCount(numbers_, polyline ? 3 : 2, polyline ? 2 : 4));
    return polyline ? AddRecord(numbers_[0], numbers_[1], 3)
                    : AddRecord(numbers_[0], std::nullopt, 2);
  }
  if (name == "POWERS") {
    MP_RETURN_IF_ERROR(commands_.Numbers(numbers_));
    if (numbers_.size() % 2 != 0) return BadInput("give pairs of numbers");
    for (size_t i = 0; i < numbers_.size(); i += 2) {
      MP_RETURN_IF_ERROR(
          CheckRange("an index", numbers_[i], {0, kMaxVectorsPerLayer}));
      MP_RETURN_IF_ERROR(CheckPower(numbers_[i + 1]));
      powers_w_[numbers_[i]] = numbers_[i + 1];
    }
    return absl::OkStatus();
  }
  if (name == "PARAM") {
    const std::string_view text = Trim(commands_.arguments());
    const size_t comma = text.find_first_of(",;");
    if (comma == std::string_view::npos)
      return BadInput("give a name, a type and a value");
    if (text.size() > kMaxTextBytes ||
        pen_.style.settings.size() > kMaxSettings) {
      return BadInput("the limit is {} parameters of {} bytes", kMaxSettings,
                      kMaxTextBytes);
    }
    pen_.style
        .settings[kParamSetting + std::string(Trim(text.substr(0, comma)))] =
        text.substr(comma + 1);
    return absl::OkStatus();
  }
  if (name == "LAYER" || name == "POWER" || name == "SPEED" ||
      name == "FOCUS") {
    MP_ASSIGN_OR_RETURN(const double value, commands_.Number());
    if (name == "LAYER") return StartLayer(value);
    if (name == "POWER") return pen_.SetPower(value);
    return name == "SPEED" ? pen_.SetSpeed(value) : pen_.SetFocusShift(value);
  }
  ended_ = name == "GEOMETRYEND";
  if (!ended_ && name != "GEOMETRYSTART" && ignored_.size() < kMaxIgnoredNames)
    ignored_.insert("$$" + name);
  if (ended_ && !ignored_.empty())
    facts_.warnings.push_back(fmt::format("Ignored {}.", Listed(ignored_)));
  return absl::OkStatus();
}

absl::Status CliReader::ReadText() {
  MP_ASSIGN_OR_RETURN(const bool more, commands_.Next());
  return more ? commands_.Blame(ReadCommand())
              : BadInput("the file is cut off: it has no $$GEOMETRYEND");
}

absl::Status CliReader::ReadBinary() {
  constexpr size_t kLongestStart = 16;
  MP_ASSIGN_OR_RETURN(const std::string_view start,
                      cursor_.Peek(kLongestStart));
  ended_ = start.empty();
  if (ended_) return absl::OkStatus();
  const auto cut_off = [] {
    return BadInput("the file is cut off within a record");
  };
  RecordFields fields(start, aligned_);
  const int64_t code = fields.Count(false);
  if (fields.cut_off()) return cut_off();
  if (code < 127 || code > 132) return BadInput("unknown record {}", code);
  const bool wide = code == 127 || code == 130 || code == 132;
  if (code <= 128) {
    const double z = wide ? Shortest(fields.Take<float>())
                          : static_cast<double>(fields.Count(false));
    if (fields.cut_off()) return cut_off();
    cursor_.Skip(fields.used());
    return StartLayer(z);
  }
  const double part = fields.Count(wide);
  const std::optional<double> direction =
      code <= 130 ? std::optional<double>(fields.Count(wide)) : std::nullopt;
  const int64_t items = fields.Count(wide);
  if (fields.cut_off()) return cut_off();
  if (items < 0 || items > kMaxVectorsPerLayer)
    return BadInput("the record declares {} items, and the limit is {}", items,
                    kMaxVectorsPerLayer);
  cursor_.Skip(fields.used());
  const size_t count = items * (direction ? 2 : 4);
  MP_ASSIGN_OR_RETURN(const std::string_view bytes,
                      cursor_.Peek(count * (wide ? 4 : 2)));
  if (bytes.size() < count * (wide ? 4 : 2)) return cut_off();
  RecordFields values(bytes, false);
  numbers_.resize(count);
  for (double& value : numbers_) {
    value = wide ? Shortest(values.Take<float>()) : values.Take<uint16_t>();
    if (wide || value <= INT16_MAX) continue;
    if (!signed_shorts_) {
      // Unsigned, they would lie in the far half of the range.
      signed_shorts_ = value > 0.75 * UINT16_MAX;
      facts_.warnings.push_back(
          fmt::format("The header has no $$DIMENSION to say whether short "
                      "coordinates have a sign; read as {}.",
                      *signed_shorts_ ? "signed" : "unsigned"));
    }
    value -= *signed_shorts_ ? 1 << 16 : 0;
  }
  cursor_.Skip(values.used());
  return AddRecord(part, direction, 0);
}

absl::StatusOr<std::optional<ToolpathLayer>> CliReader::Next() {
  if (ended_) return std::nullopt;
  while (!finished_ && !ended_) {
    const int64_t offset = cursor_.offset();
    const absl::Status status = binary_ ? ReadBinary() : ReadText();
    if (!status.ok())
      return binary_ ? At(fmt::format("byte {}", offset), status) : status;
  }
  if (ended_ && builder_.started()) return builder_.Finish();
  return std::exchange(finished_, std::nullopt);
}

absl::StatusOr<ScanFacts> ReadCli(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit) {
  ScanFacts facts{.used_sigma = true, .used_jump = true};
  MP_ASSIGN_OR_RETURN(Cursor cursor, Cursor::Open(source));
  CliReader reader(std::move(cursor), defaults, facts);
  MP_RETURN_IF_ERROR(reader.ReadHeader());
  facts.format = reader.binary() ? "cli-binary" : "cli-ascii";
  facts.parts = reader.labels();
  while (true) {
    MP_ASSIGN_OR_RETURN(std::optional<ToolpathLayer> layer, reader.Next());
    if (!layer || !visit(*std::move(layer))) return facts;
  }
}

}  // namespace meltpath
