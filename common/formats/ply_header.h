// What a PLY file says that it holds.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/text/source.h"

namespace meltpath::ply {

struct Type {
  enum class Kind { kSigned, kUnsigned, kReal };

  Kind kind;
  size_t bytes;
};

struct Property {
  // In lower case, like an element's.
  std::string name;
  Type type;
  // Of a list.
  std::optional<Type> count_type;
};

struct Element {
  std::string name;
  int count = 0;
  std::vector<Property> properties;
};

struct Header {
  enum class Encoding { kText, kLittleEndian, kBigEndian };

  Encoding encoding = Encoding::kText;
  std::vector<Element> elements;
  // What a comment gives as the unit of length, if anything.
  std::string unit;
};

// Leaves `cursor` at the first value. Errors start with the line.
absl::StatusOr<Header> ReadHeader(Cursor& cursor);

}  // namespace meltpath::ply
