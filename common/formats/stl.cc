#include "common/formats/stl.h"

#include <bit>
#include <cstring>

#include "absl/strings/ascii.h"
#include "common/base/limits.h"
#include "common/geometry/mesh_builder.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"
#include "common/text/units.h"

namespace meltpath {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr size_t kTitleBytes = 80;
constexpr size_t kHeaderBytes = 84;
constexpr size_t kRecordBytes = 50;
// A record starts with the normal, which is ignored, and then the corners.
using Record = std::array<std::array<float, 3>, 4>;
using Corners = std::array<Point3, 3>;

uint64_t DeclaredTriangles(std::string_view bytes) {
  uint32_t count = 0;
  std::memcpy(&count, bytes.data() + kTitleBytes, sizeof count);
  return count;
}

// The last two bytes of a record.
size_t AttributeOf(std::string_view record) {
  uint16_t value = 0;
  std::memcpy(&value, record.data() + sizeof(Record), sizeof value);
  return value;
}

// A writer that cannot go back leaves a placeholder for the count.
absl::StatusOr<uint64_t> TrianglesOf(std::string_view bytes,
                                     uint64_t size_bytes, StlFile& file) {
  if (bytes.size() < kHeaderBytes) {
    return BadInput(
        "not an STL mesh, or cut off: it is not text, and its {} bytes are "
        "fewer than a binary header",
        bytes.size());
  }
  uint64_t count = DeclaredTriangles(bytes);
  const uint64_t held = (size_bytes - kHeaderBytes) / kRecordBytes;
  const bool whole =
      held > 0 && size_bytes == kHeaderBytes + held * kRecordBytes;
  if (whole && (count == 0 || count == UINT32_MAX)) {
    file.warnings.push_back(
        fmt::format("The header declares {} triangles. The {} that the file "
                    "holds are read.",
                    count, held));
    count = held;
  }
  if (whole && count != held && __builtin_bswap32(count) == held) {
    return BadInput(
        "the binary STL is big-endian, against the format's rule; export it "
        "again, or as text");
  }
  if (held < count) {
    return BadInput(
        "{}: its header declares {} triangles, but the file holds only {}",
        count > kMaxTriangles ? "not an STL mesh, or cut off"
                              : "the binary STL is cut off",
        count, held);
  }
  if (count > kMaxTriangles) {
    return BadInput("{} triangles; the limit is {}", count, kMaxTriangles);
  }
  return count;
}

// On paper a record's attribute counts the bytes that follow it, but most
// writers keep a colour there. It is a count if the file then ends exactly.
absl::StatusOr<bool> HasAttributeBytes(const ByteSource& source,
                                       uint64_t count) {
  if (static_cast<uint64_t>(source.size) == kHeaderBytes + count * kRecordBytes)
    return false;
  MP_ASSIGN_OR_RETURN(Cursor cursor, Cursor::Open(source, kHeaderBytes));
  for (uint64_t i = 0; i < count; ++i) {
    MP_ASSIGN_OR_RETURN(std::string_view bytes, cursor.Peek(kRecordBytes));
    if (bytes.size() < kRecordBytes) return false;
    const size_t size = kRecordBytes + AttributeOf(bytes);
    MP_ASSIGN_OR_RETURN(bytes, cursor.Peek(size));
    if (bytes.size() < size) return false;
    cursor.Skip(size);
  }
  return cursor.offset() == source.size;
}

absl::Status CheckRest(Cursor& cursor, uint64_t count, uint64_t extra,
                       StlFile& file) {
  if (extra == 0) return absl::OkStatus();
  MP_ASSIGN_OR_RETURN(const std::string_view rest, cursor.Peek(kHeadBytes));
  // Anything but filler might be triangles that the count leaves out.
  if (rest.size() >= kRecordBytes &&
      rest.find_first_not_of(rest[0]) != std::string_view::npos) {
    return BadInput(
        "not an STL mesh, or its count is wrong: its header declares {} "
        "triangles, but {} more bytes of data follow them",
        count, extra);
  }
  file.warnings.push_back(
      fmt::format("Ignored {} bytes after the last triangle.", extra));
  return absl::OkStatus();
}

absl::Status ReadBinary(Cursor cursor, const ByteSource& source,
                        StlFile& file) {
  file.binary = true;
  MP_ASSIGN_OR_RETURN(std::string_view bytes, cursor.Peek(kHeaderBytes));
  MP_ASSIGN_OR_RETURN(const uint64_t count,
                      TrianglesOf(bytes, source.size, file));
  MP_ASSIGN_OR_RETURN(const bool attributes, HasAttributeBytes(source, count));
  if (attributes)
    file.warnings.emplace_back(
        "Ignored the attribute bytes that follow the triangles' corners.");
  cursor.Skip(kHeaderBytes);
  file.mesh.triangles.reserve(count);
  MeshBuilder builder(file.mesh);
  for (uint64_t i = 0; i < count; ++i) {
    Record record;
    MP_ASSIGN_OR_RETURN(bytes, cursor.Peek(kRecordBytes));
    size_t size = kRecordBytes;
    if (attributes && bytes.size() >= size) {
      size += AttributeOf(bytes);
      MP_ASSIGN_OR_RETURN(bytes, cursor.Peek(size));
    }
    if (bytes.size() < size)
      return BadInput("the file has shrunk while it was read");
    std::memcpy(&record, bytes.data(), sizeof record);
    cursor.Skip(size);
    Corners corners;
    for (size_t c = 0; c < 3; ++c) {
      for (const float value : record[c + 1]) {
        if (std::isfinite(value)) continue;
        return BadInput("triangle {}: a coordinate is {}, not a finite number",
                        i + 1, std::isnan(value) ? "NaN" : "infinite");
      }
      corners[c] = {record[c + 1][0], record[c + 1][1], record[c + 1][2]};
    }
    builder.Add(corners);
  }
  return CheckRest(cursor, count, source.size - cursor.offset(), file);
}

class TextParser {
 public:
  TextParser(Cursor raw, StlFile& file)
      : cursor_(Decoded(std::move(raw))), file_(file), builder_(file.mesh) {}

  absl::Status Read() {
    const absl::Status status = ReadSolids();
    if (!unreadable_.ok()) return unreadable_;
    return status.ok() || !started_ ? status
                                    : At(fmt::format("line {}", line_), status);
  }

 private:
  // A longer word is cut in pieces, which no keyword or number matches.
  static constexpr size_t kWindowBytes = 4096;

  absl::Status ReadSolids() {
    Advance();
    const std::string first = word_;
    for (int titles = 0; !word_.empty() && !Is("solid") && !Is("facet") &&
                         titles < kMaxTitleLines;
         ++titles) {
      for (const int64_t title = line_; !word_.empty() && line_ == title;)
        Advance();
    }
    started_ = Is("solid");
    if (!started_ && !first.empty())
      return BadInput(
          "not an STL mesh: it is text that starts with {}, not \"solid\"",
          Quoted(first));
    while (!word_.empty()) {
      if (!Is("solid")) return Unexpected("solid");
      SkipName();
      while (Is("facet")) MP_RETURN_IF_ERROR(ReadFacet());
      JoinKeyword();
      if (!Is("endsolid")) return Unexpected("facet\" or \"endsolid");
      SkipName();
    }
    return absl::OkStatus();
  }

  // Spreadsheets leave separators and quotes between the words.
  static bool PartsWords(char c) {
    return absl::ascii_isspace(c) || c == ';' || c == '"';
  }

  void Advance() {
    word_.clear();
    while (word_.empty()) {
      const absl::StatusOr<std::string_view> text = cursor_.Peek(kWindowBytes);
      if (!text.ok()) unreadable_.Update(text.status());
      rest_ = text.ok() ? text->substr(0, kWindowBytes) : "";
      if (rest_.empty()) return;
      size_t begin = 0;
      for (; begin < std::min(rest_.size(), kWindowBytes / 2) &&
             PartsWords(rest_[begin]);
           ++begin)
        next_line_ += rest_[begin] == '\n';
      size_t end = begin;
      while (end < rest_.size() && !PartsWords(rest_[end])) ++end;
      word_ = rest_.substr(begin, end - begin);
      rest_.remove_prefix(end);
      cursor_.Skip(end);
    }
    line_ = next_line_;
  }

  bool Is(std::string_view keyword) const {
    return EqualsIgnoringCase(word_, keyword);
  }

  // A name runs to the end of the line, unless the facets are on that line too.
  void SkipName() {
    const int64_t line = line_;
    for (Advance(); !word_.empty() && line_ == line; Advance()) {
      if (Is("facet") &&
          EqualsIgnoringCase(TextReader(rest_).NextWord(), "normal"))
        return;
    }
  }

  absl::Status Unexpected(std::string_view expected) const {
    if (rest_.empty()) {
      return BadInput("the text STL is cut off where \"{}\" should follow",
                      expected);
    }
    return BadInput("expected \"{}\" but found {}", expected, Quoted(word_));
  }

  // Some writers put a blank within "endloop" and the like.
  void JoinKeyword() {
    if (!Is("end")) return;
    Advance();
    if (file_.warnings.empty())
      file_.warnings.push_back(
          fmt::format("{} is read as one word.", Quoted("end " + word_)));
    word_.insert(0, "end");
  }

  absl::Status Take(std::string_view keyword) {
    JoinKeyword();
    if (!Is(keyword)) return Unexpected(keyword);
    Advance();
    return absl::OkStatus();
  }

  absl::Status ReadFacet() {
    // Exporters write anything for the normal of a degenerate triangle.
    for (int i = 0; i < 5 && !Is("outer") && !Is("outerloop"); ++i) Advance();
    if (Is("outerloop")) {
      Advance();
    } else {
      MP_RETURN_IF_ERROR(Take("outer"));
      MP_RETURN_IF_ERROR(Take("loop"));
    }
    Corners corners;
    for (Point3& p : corners) {
      MP_RETURN_IF_ERROR(Take("vertex"));
      for (double* value : {&p.x, &p.y, &p.z}) {
        if (rest_.empty()) return Unexpected("endloop");
        MP_ASSIGN_OR_RETURN(*value, mark_.Parse(word_));
        Advance();
      }
    }
    if (Is("vertex"))
      return BadInput("a facet has more than three vertices; export triangles");
    MP_RETURN_IF_ERROR(Take("endloop"));
    MP_RETURN_IF_ERROR(Take("endfacet"));
    if (file_.mesh.triangles.size() == kMaxTriangles) {
      return BadInput("more triangles than the limit of {}", kMaxTriangles);
    }
    builder_.Add(corners);
    return absl::OkStatus();
  }

  Cursor cursor_;
  StlFile& file_;
  MeshBuilder builder_;
  DecimalMark mark_;
  std::string word_;
  // Some of what follows the word; empty at the end of the file.
  std::string_view rest_;
  int64_t line_ = 1;
  int64_t next_line_ = 1;
  bool started_ = false;
  absl::Status unreadable_;
};

}  // namespace

bool HasBinaryStlSize(std::string_view head, int64_t size_bytes) {
  return head.size() >= kHeaderBytes &&
         static_cast<uint64_t>(size_bytes) ==
             kHeaderBytes + kRecordBytes * DeclaredTriangles(head);
}

absl::StatusOr<StlFile> ReadStl(const ByteSource& source) {
  if (source.size == 0) return BadInput("the file is empty");
  MP_ASSIGN_OR_RETURN(Cursor cursor, Cursor::Open(source));
  MP_ASSIGN_OR_RETURN(const std::string_view head, cursor.Peek(kHeadBytes));
  const std::string title = StartOf(head, kTitleBytes);
  StlFile file{.unit = DeclaredLengthUnit(TextReader(title).NextLine())};
  // Binary files often start with "solid" too, so the size decides.
  MP_RETURN_IF_ERROR(!HasBinaryStlSize(head, source.size) && LooksLikeText(head)
                         ? TextParser(std::move(cursor), file).Read()
                         : ReadBinary(std::move(cursor), source, file));
  if (file.mesh.triangles.empty()) {
    return BadInput("the mesh is empty: it has no triangles");
  }
  return file;
}

std::string WriteBinaryStl(const Mesh& mesh) {
  std::string bytes = "Meltpath binary STL, millimetres";
  const auto count = static_cast<uint32_t>(mesh.triangles.size());
  bytes.resize(kHeaderBytes + kRecordBytes * count);
  std::memcpy(bytes.data() + kTitleBytes, &count, sizeof count);
  const auto narrow = [](Point3 p) {
    return std::array{static_cast<float>(p.x), static_cast<float>(p.y),
                      static_cast<float>(p.z)};
  };
  char* at = bytes.data() + kHeaderBytes;
  for (const Triangle& t : mesh.triangles) {
    const Point3 normal = mesh.Normal(t);
    const double length = Length(normal);
    const Record record = {narrow((length > 0 ? 1 / length : 0) * normal),
                           narrow(mesh.vertices[t[0]]),
                           narrow(mesh.vertices[t[1]]),
                           narrow(mesh.vertices[t[2]])};
    std::memcpy(at, &record, sizeof record);
    at += kRecordBytes;
  }
  return bytes;
}

}  // namespace meltpath
