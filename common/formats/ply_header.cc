#include "common/formats/ply_header.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"
#include "common/text/units.h"

namespace meltpath::ply {
namespace {

constexpr size_t kMaxHeaderBytes = 1 << 20;
constexpr std::pair<std::string_view, Type> kTypes[] = {
    {"char int8", {Type::Kind::kSigned, 1}},
    {"uchar uint8", {Type::Kind::kUnsigned, 1}},
    {"short int16", {Type::Kind::kSigned, 2}},
    {"ushort uint16", {Type::Kind::kUnsigned, 2}},
    {"int int32", {Type::Kind::kSigned, 4}},
    {"uint uint32", {Type::Kind::kUnsigned, 4}},
    {"int64", {Type::Kind::kSigned, 8}},
    {"uint64", {Type::Kind::kUnsigned, 8}},
    {"float float32", {Type::Kind::kReal, 4}},
    {"double float64", {Type::Kind::kReal, 8}}};

absl::StatusOr<Type> TypeNamed(std::string_view name) {
  for (const auto& [names, type] : kTypes) {
    if (IsOneOf(name, names)) return type;
  }
  return BadInput("{} is not one of PLY's types", Quoted(name));
}

absl::Status ReadProperty(TextReader& words, Header& header) {
  if (header.elements.empty())
    return BadInput("a property comes before any element");
  Property property{};
  std::string_view type = words.NextWord();
  if (type == "list") {
    MP_ASSIGN_OR_RETURN(property.count_type, TypeNamed(words.NextWord()));
    type = words.NextWord();
  }
  MP_ASSIGN_OR_RETURN(property.type, TypeNamed(type));
  property.name = words.NextWord();
  header.elements.back().properties.push_back(property);
  return absl::OkStatus();
}

absl::Status ReadEncoding(std::string_view name, Header& header) {
  if (name == "binary_little_endian") {
    header.encoding = Header::Encoding::kLittleEndian;
  } else if (name == "binary_big_endian") {
    header.encoding = Header::Encoding::kBigEndian;
  } else if (name != "ascii") {
    return BadInput(
        "the format {} is none of ascii, binary_little_endian and "
        "binary_big_endian",
        Quoted(name));
  }
  return absl::OkStatus();
}

absl::Status ReadHeaderLine(std::string_view line, Header& header) {
  TextReader words(line);
  const std::string_view keyword = words.NextWord();
  if (keyword == "format") return ReadEncoding(words.NextWord(), header);
  if (keyword == "property") return ReadProperty(words, header);
  if (keyword == "element") {
    Element& element = header.elements.emplace_back();
    element.name = words.NextWord();
    MP_ASSIGN_OR_RETURN(element.count, ParseInteger(words.NextWord()));
    if (element.count < 0) return BadInput("the count is negative");
  } else if (IsOneOf(keyword, "comment obj_info")) {
    if (header.unit.empty()) header.unit = DeclaredLengthUnit(line);
  } else if (!keyword.empty() && keyword != "ply") {
    return BadInput("{} has no meaning in a PLY header", Quoted(keyword));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Header> ReadHeader(Cursor& cursor) {
  MP_ASSIGN_OR_RETURN(std::string_view text, cursor.Peek(kMaxHeaderBytes));
  text = text.substr(0, kMaxHeaderBytes);
  Header header;
  // After CR alone, an LF would be the first byte of the data.
  bool two_byte_ends = false;
  size_t at = 0;
  for (int line = 1;; ++line) {
    const size_t end = text.find_first_of("\r\n", at);
    if (end == std::string_view::npos)
      return BadInput("the PLY header is cut off: it has no \"end_header\"");
    const std::string content =
        absl::AsciiStrToLower(std::string(Trim(text.substr(at, end - at))));
    const bool crlf = text.substr(end, 2) == "\r\n";
    if (line == 1) two_byte_ends = crlf;
    at = end + (crlf && two_byte_ends ? 2 : 1);
    if (content == "end_header") break;
    MP_RETURN_IF_ERROR(
        At(fmt::format("line {}", line), ReadHeaderLine(content, header)));
  }
  cursor.Skip(at);
  return header;
}

}  // namespace meltpath::ply
