#include <algorithm>
#include <bit>

#include "absl/strings/match.h"
#include "common/base/limits.h"
#include "common/formats/part.h"
#include "common/formats/ply_header.h"
#include "common/geometry/mesh_builder.h"
#include "common/geometry/triangulator.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace ply {
namespace {

// As many as triangles have that share none.
constexpr int64_t kMaxCorners = 3 * kMaxTriangles;
// A longer word is cut in pieces, and so leaves values over.
constexpr size_t kWordBytes = 512;
constexpr std::string_view kBlanks = " \t\n\v\f\r";

// Hands out the values that follow the header.
class Values {
 public:
  Values(Cursor cursor, Header::Encoding encoding)
      : cursor_(std::move(cursor)), encoding_(encoding) {}

  absl::StatusOr<double> Next(Type type) {
    if (encoding_ != Header::Encoding::kText) return NextBinary(type);
    MP_ASSIGN_OR_RETURN(const std::string_view word, NextWord());
    if (word.empty()) return CutOff();
    return mark_.Parse(word);
  }

  // It need not be a number: some scanners write "nan" for a normal.
  absl::Status Skip(Type type) {
    if (encoding_ != Header::Encoding::kText) return NextBinary(type).status();
    MP_ASSIGN_OR_RETURN(const std::string_view word, NextWord());
    return word.empty() ? CutOff() : absl::OkStatus();
  }

  // Anything but filler might be faces that a count leaves out.
  absl::Status CheckEnd() {
    MP_ASSIGN_OR_RETURN(const std::string_view rest,
                        encoding_ == Header::Encoding::kText
                            ? NextWord()
                            : cursor_.Peek(kHeadBytes));
    if (rest.find_first_not_of(std::string_view("\0\r\n ", 4)) ==
        std::string_view::npos)
      return absl::OkStatus();
    return BadInput(
        "more data follows than the PLY header declares, so a count or a "
        "property there is wrong");
  }

 private:
  static absl::Status CutOff() {
    return BadInput("the file is cut off, or a count in its header is wrong");
  }

  absl::StatusOr<std::string_view> NextWord() {
    while (true) {
      MP_ASSIGN_OR_RETURN(std::string_view text, cursor_.Peek(2 * kWordBytes));
      const size_t begin =
          std::min(text.find_first_not_of(kBlanks), text.size());
      cursor_.Skip(begin);
      if (begin > kWordBytes) continue;
      text = text.substr(begin, kWordBytes);
      text = text.substr(0, text.find_first_of(kBlanks));
      cursor_.Skip(text.size());
      return text;
    }
  }

  absl::StatusOr<double> NextBinary(Type type) {
    MP_ASSIGN_OR_RETURN(const std::string_view bytes, cursor_.Peek(type.bytes));
    if (bytes.size() < type.bytes) return CutOff();
    const bool big = encoding_ == Header::Encoding::kBigEndian;
    uint64_t bits = 0;
    for (size_t i = 0; i < type.bytes; ++i)
      bits =
          bits << 8 | static_cast<uint8_t>(bytes[big ? i : type.bytes - 1 - i]);
    cursor_.Skip(type.bytes);
    if (type.kind == Type::Kind::kUnsigned) return static_cast<double>(bits);
    if (type.kind == Type::Kind::kSigned) {
      const size_t spare = 64 - 8 * type.bytes;
      return static_cast<double>(static_cast<int64_t>(bits << spare) >> spare);
    }
    return type.bytes == 8 ? std::bit_cast<double>(bits)
                           : std::bit_cast<float>(static_cast<uint32_t>(bits));
  }

  Cursor cursor_;
  Header::Encoding encoding_;
  DecimalMark mark_;
};

bool IsAxis(const Property& property) {
  return !property.count_type && property.name.size() == 1 &&
         IsOneOf(property.name, "x y z");
}

bool ListsCorners(const Property& property) {
  return property.count_type &&
         (property.name == "vertex_indices" || property.name == "vertex_index");
}

absl::Status CheckElement(const Element& element) {
  const auto& properties = element.properties;
  if (element.name == "vertex") {
    for (const char* axis : {"x", "y", "z"}) {
      const auto is_it = [&](const Property& property) {
        return IsAxis(property) && property.name == axis;
      };
      if (std::count_if(properties.begin(), properties.end(), is_it) != 1)
        return BadInput("a PLY vertex needs one property {}", axis);
    }
    if (element.count > kMaxCorners)
      return BadInput("{} vertices; the limit is {}", element.count,
                      kMaxCorners);
  } else if (IsOneOf(element.name, "face tristrips") && element.count > 0) {
    if (std::count_if(properties.begin(), properties.end(), ListsCorners) != 1)
      return BadInput("a PLY {} needs one list vertex_indices", element.name);
    if (element.count > kMaxTriangles)
      return BadInput("{} faces; the limit is {}", element.count,
                      kMaxTriangles);
  }
  return absl::OkStatus();
}

// Faces may come before their vertices, and so are cut up at the end.
class MeshReader {
 public:
  MeshReader(Values values, int vertices)
      : values_(std::move(values)), vertices_(vertices) {}

  absl::Status Read(const Element& element) {
    const bool vertices = element.name == "vertex";
    const bool strips = element.name == "tristrips";
    const bool faces = strips || element.name == "face";
    for (int i = 0; i < element.count && !element.properties.empty(); ++i) {
      if (vertices) mesh_.vertices.emplace_back();
      for (const Property& property : element.properties) {
        const absl::Status status =
            vertices && IsAxis(property)      ? ReadAxis(property)
            : faces && ListsCorners(property) ? ReadFace(property, strips)
                                              : Skip(property);
        if (!status.ok())
          return At(fmt::format("{} {}", element.name, i + 1), status);
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Mesh> Finish(std::vector<std::string>& warnings) {
    MP_RETURN_IF_ERROR(values_.CheckEnd());
    Triangulator triangulator;
    std::span<const uint32_t> rest = corners_;
    for (const uint32_t size : sizes_) {
      MP_RETURN_IF_ERROR(
          triangulator.Add(rest.first(size), mesh_.vertices, mesh_.triangles));
      rest = rest.subspan(size);
    }
    if (slight_ > 0) {
      warnings.push_back(fmt::format(
          "Faces with fewer than three corners are left out. The file has {}.",
          slight_));
    }
    return JoinEqualVertices(mesh_);
  }

 private:
  absl::Status ReadAxis(const Property& property) {
    MP_ASSIGN_OR_RETURN(const double value, values_.Next(property.type));
    if (!std::isfinite(value))
      return BadInput("{} is not a finite number", property.name);
    Point3& p = mesh_.vertices.back();
    *std::array{&p.x, &p.y, &p.z}[property.name[0] - 'x'] = value;
    return absl::OkStatus();
  }

  absl::StatusOr<int> CountOf(const Property& property) {
    if (!property.count_type) return 1;
    MP_ASSIGN_OR_RETURN(const double count, values_.Next(*property.count_type));
    if (count >= 0 && count <= kMaxCorners && count == std::floor(count))
      return static_cast<int>(count);
    return BadInput("a list has {} values; use 0 to {}", count, kMaxCorners);
  }

  absl::Status Skip(const Property& property) {
    MP_ASSIGN_OR_RETURN(const int count, CountOf(property));
    for (int i = 0; i < count; ++i)
      MP_RETURN_IF_ERROR(values_.Skip(property.type));
    return absl::OkStatus();
  }

  absl::Status ReadFace(const Property& property, bool strip) {
    MP_ASSIGN_OR_RETURN(const int count, CountOf(property));
    face_.clear();
    for (int i = 0; i < count; ++i) {
      MP_ASSIGN_OR_RETURN(const double index, values_.Next(property.type));
      if (strip && index == -1) {
        face_.clear();
        continue;
      }
      if (!(index >= 0 && index < vertices_ && index == std::floor(index))) {
        return BadInput("there is no vertex {}; they count from 0 to {}", index,
                        vertices_ - 1);
      }
      face_.push_back(static_cast<uint32_t>(index));
      if (strip && face_.size() >= 3) MP_RETURN_IF_ERROR(AddEndOfStrip());
    }
    return strip ? absl::OkStatus() : Add(face_);
  }

  // Every other triangle of a strip runs backward, and one that repeats a
  // vertex only joins two strips.
  absl::Status AddEndOfStrip() {
    const size_t last = face_.size() - 1;
    Triangle t = {face_[last - 2], face_[last - 1], face_[last]};
    if (t[0] == t[1] || t[1] == t[2] || t[2] == t[0]) return absl::OkStatus();
    if (last % 2 == 1) std::swap(t[0], t[1]);
    return Add(t);
  }

  absl::Status Add(std::span<const uint32_t> face) {
    if (face.size() < 3) {
      ++slight_;
      return absl::OkStatus();
    }
    if (std::ssize(corners_) + std::ssize(face) > kMaxCorners)
      return BadInput("more corners than the limit of {}", kMaxCorners);
    corners_.insert(corners_.end(), face.begin(), face.end());
    sizes_.push_back(face.size());
    return absl::OkStatus();
  }

  Values values_;
  int vertices_;
  Mesh mesh_;
  std::vector<uint32_t> corners_;
  std::vector<uint32_t> sizes_;
  std::vector<uint32_t> face_;
  int64_t slight_ = 0;
};

// Gives the number of vertices.
absl::StatusOr<int> CheckElements(const Header& header,
                                  std::vector<std::string>& warnings) {
  std::optional<int> vertices;
  std::string unread;
  for (const Element& element : header.elements) {
    MP_RETURN_IF_ERROR(CheckElement(element));
    if (element.name == "vertex") {
      if (vertices) return BadInput("the PLY header has vertices twice");
      vertices = element.count;
    } else if (element.count > 0 && unread.size() < 200 &&
               !IsOneOf(element.name, "face tristrips material camera")) {
      unread += (unread.empty() ? "" : ", ") + Quoted(element.name);
    }
  }
  if (!unread.empty())
    warnings.push_back(fmt::format("The elements {} are not read.", unread));
  return vertices.value_or(0);
}

}  // namespace
}  // namespace ply

bool StartsLikePly(std::string_view head) {
  const std::string start = StartOf(head);
  TextReader words(start);
  return words.NextWord() == "ply" &&
         IsOneOf(words.NextWord(), "format comment");
}

absl::StatusOr<Part> ReadPly(const ByteSource& source) {
  MP_ASSIGN_OR_RETURN(const std::string head, HeadOf(source));
  MP_ASSIGN_OR_RETURN(Cursor cursor, Cursor::Open(source));
  const bool binary = absl::StrContains(StartOf(head), "_endian");
  if (!binary) cursor = Cursor(Decoded(std::move(cursor)));
  MP_ASSIGN_OR_RETURN(const ply::Header header, ply::ReadHeader(cursor));
  Part part{.format = header.encoding == ply::Header::Encoding::kText
                          ? "ply-ascii"
                          : "ply-binary",
            .unit = header.unit};
  MP_ASSIGN_OR_RETURN(const int vertices,
                      ply::CheckElements(header, part.warnings));
  ply::MeshReader reader({std::move(cursor), header.encoding}, vertices);
  for (const ply::Element& element : header.elements)
    MP_RETURN_IF_ERROR(reader.Read(element));
  MP_ASSIGN_OR_RETURN(Mesh mesh, reader.Finish(part.warnings));
  if (mesh.triangles.empty()) {
    return BadInput(
        "the PLY file has {} points but no faces; make a surface of them first",
        vertices);
  }
  part.bodies.push_back({.mesh = std::move(mesh)});
  return part;
}

}  // namespace meltpath
