// The binary geometry of a CLI file.

#include <algorithm>
#include <cstring>

#include "common/base/limits.h"
#include "common/formats/cli_reader.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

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

// Short coordinates are unsigned on paper, but not in files with negative ones.
double CliReader::FromShort(double value, bool along_y) {
  constexpr double kWrap = 1 << 16;
  if (value <= INT16_MAX) return value;
  if (const std::optional<Box>& box = header_.bounds) {
    const double low =
        (along_y ? box->min.y : box->min.x) / header_.source.mm_per_unit;
    const double high =
        (along_y ? box->max.y : box->max.x) / header_.source.mm_per_unit;
    const auto beyond = [&](double own) {
      return std::max({low - own, own - high, 0.5});
    };
    const double nearest =
        beyond(value - kWrap) <= beyond(value) ? value - kWrap : value;
    if (beyond(nearest) * header_.source.mm_per_unit > 1 &&
        !std::exchange(signed_shorts_, true))
      facts_.warnings.emplace_back(
          "Short coordinates lie outside $$DIMENSION with a sign and without; "
          "read as is nearer.");
    return nearest;
  }
  if (!signed_shorts_) {
    // Unsigned, they would lie in the far half of the range.
    signed_shorts_ = value > 0.75 * UINT16_MAX;
    facts_.warnings.push_back(
        fmt::format("The header has no $$DIMENSION to say whether short "
                    "coordinates have a sign; read as {}.",
                    *signed_shorts_ ? "signed" : "unsigned"));
  }
  return *signed_shorts_ ? value - kWrap : value;
}

absl::Status CliReader::ReadBinary() {
  constexpr size_t kLongestStart = 16;
  MP_ASSIGN_OR_RETURN(const std::string_view start,
                      cursor_.Peek(kLongestStart));
  if (start.empty()) return End();
  const auto cut_off = [] {
    return BadInput("the file is cut off within a record");
  };
  RecordFields fields(start, header_.aligned);
  const int64_t code = fields.Count(false);
  if (fields.cut_off()) return cut_off();
  if (code < 127 || code > 132) return BadInput("unknown record {}", code);
  const bool wide = code == 127 || code == 130 || code == 132;
  if (wide) header_.source.encoding = CliEncoding::kLong;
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
  for (size_t i = 0; i < count; ++i)
    numbers_[i] = wide ? Shortest(values.Take<float>())
                       : FromShort(values.Take<uint16_t>(), i % 2 == 1);
  cursor_.Skip(values.used());
  return AddRecord(part, direction, 0);
}

}  // namespace meltpath
