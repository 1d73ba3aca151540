// Protobuf's encoding, for OVF and OBP. They need few fields, and whatever else
// a message holds has to pass through untouched, so there is no schema.

#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace meltpath {

static_assert(std::endian::native == std::endian::little);

class WireWriter {
 public:
  WireWriter& Varint(int field, uint64_t value) {
    AppendVarint(field << 3, bytes_);
    AppendVarint(value, bytes_);
    return *this;
  }

  template <typename Real>
  WireWriter& Fixed(int field, Real value) {
    AppendVarint(field << 3 | (sizeof(Real) == 8 ? 1 : 5), bytes_);
    return Raw({reinterpret_cast<const char*>(&value), sizeof(Real)});
  }

  WireWriter& Bytes(int field, std::string_view bytes) {
    AppendVarint(field << 3 | 2, bytes_);
    AppendVarint(bytes.size(), bytes_);
    return Raw(bytes);
  }
  WireWriter& Nested(int field, const WireWriter& inner) {
    return Bytes(field, inner.bytes_);
  }

  // Fields that are encoded already.
  WireWriter& Raw(std::string_view fields) {
    bytes_ += fields;
    return *this;
  }

  const std::string& bytes() const { return bytes_; }
  // After its length.
  void AppendTo(std::string& out) const {
    AppendVarint(bytes_.size(), out);
    out += bytes_;
  }

  static void AppendVarint(uint64_t value, std::string& out) {
    for (; value >= 0x80; value >>= 7) out += static_cast<char>(value | 0x80);
    out += static_cast<char>(value);
  }

 private:
  std::string bytes_;
};

inline constexpr size_t kMaxVarintBytes = 10;

// Removes one from the start of `bytes`. Empty if it is cut off.
inline std::optional<uint64_t> TakeVarint(std::string_view& bytes) {
  uint64_t value = 0;
  for (size_t i = 0; i < std::min(bytes.size(), kMaxVarintBytes); ++i) {
    value |= uint64_t{static_cast<uint8_t>(bytes[i]) & 0x7FU} << 7 * i;
    if (static_cast<uint8_t>(bytes[i]) >= 0x80) continue;
    bytes.remove_prefix(i + 1);
    return value;
  }
  return std::nullopt;
}

struct WireField {
  uint64_t number = 0;
  // Of a varint.
  uint64_t value = 0;
  // Of any other type.
  std::string_view bytes;
  // With its tag.
  std::string_view whole;

  // NaN, which every range refuses, if it is of another size.
  template <typename Real>
  Real As() const {
    Real real = NAN;
    if (bytes.size() == sizeof real)
      std::memcpy(&real, bytes.data(), sizeof real);
    return real;
  }
};

// `visit` takes a WireField, and returns nothing or a status.
template <typename Visit>
absl::Status ForEachField(std::string_view message, const Visit& visit) {
  while (!message.empty()) {
    const std::string_view start = message;
    const uint64_t tag = TakeVarint(message).value_or(0);
    const uint64_t type = tag & 7;
    const std::optional<uint64_t> value = type == 0 || type == 2
                                              ? TakeVarint(message)
                                          : type == 1 ? 8
                                                      : 4;
    const uint64_t size = type == 0 ? 0 : value.value_or(0);
    if (tag < 8 || !value || (type > 2 && type != 5) || size > message.size())
      return BadInput("a message is damaged");
    const WireField field{
        tag >> 3, type == 0 ? *value : 0, message.substr(0, size),
        start.substr(0, start.size() - message.size() + size)};
    message.remove_prefix(size);
    if constexpr (std::is_void_v<decltype(visit(field))>) {
      visit(field);
    } else {
      MP_RETURN_IF_ERROR(visit(field));
    }
  }
  return absl::OkStatus();
}

}  // namespace meltpath
