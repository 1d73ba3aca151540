#include "common/text/decode.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"

namespace meltpath {
namespace {

using namespace std::string_view_literals;

enum class Encoding { kBytes, kUtf16Little, kUtf16Big, kUtf32 };

// Removes the byte-order mark, if there is one.
Encoding TakeEncoding(std::string_view& bytes) {
  const auto take = [&bytes](std::string_view mark) {
    if (!bytes.starts_with(mark)) return false;
    bytes.remove_prefix(mark.size());
    return true;
  };
  if (take("\xFF\xFE\0\0"sv) || take("\0\0\xFE\xFF"sv)) return Encoding::kUtf32;
  if (take("\xFF\xFE")) return Encoding::kUtf16Little;
  if (take("\xFE\xFF")) return Encoding::kUtf16Big;
  if (take("\xEF\xBB\xBF") || bytes.size() < 4) return Encoding::kBytes;
  const auto ascii_at = [&bytes](size_t i) {
    return bytes[i] >= '\t' && bytes[i] <= '~' && bytes[i ^ 1] == 0;
  };
  if (ascii_at(0) && ascii_at(2)) return Encoding::kUtf16Little;
  if (ascii_at(1) && ascii_at(3)) return Encoding::kUtf16Big;
  return Encoding::kBytes;
}

uint32_t Utf16Unit(std::string_view bytes, size_t i, Encoding encoding) {
  const size_t high = encoding == Encoding::kUtf16Big ? i : i + 1;
  return static_cast<uint8_t>(bytes[high]) << 8 |
         static_cast<uint8_t>(bytes[high ^ 1]);
}

void AppendUtf8(uint32_t code, std::string& out) {
  constexpr uint32_t kLead[] = {0x00, 0xC0, 0xE0, 0xF0};
  const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  out += static_cast<char>(kLead[more] | code >> 6 * more);
  for (int i = more - 1; i >= 0; --i) {
    out += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
  }
}

int64_t LineEnds(std::string_view text) {
  return std::count(text.begin(), text.end(), '\n');
}

absl::StatusOr<std::string> FromUtf16(std::string_view bytes, Encoding encoding,
                                      int64_t first_line) {
  if (bytes.size() % 2 != 0) {
    return BadInput("the UTF-16 text is cut off in the middle of a character");
  }
  std::string text;
  text.reserve(bytes.size() / 2);
  for (size_t i = 0; i < bytes.size(); i += 2) {
    uint32_t code = Utf16Unit(bytes, i, encoding);
    if ((code & 0xF800) == 0xD800) {
      i += 2;
      const uint32_t low = i < bytes.size() ? Utf16Unit(bytes, i, encoding) : 0;
      if (code >= 0xDC00 || (low & 0xFC00) != 0xDC00) {
        return BadInput("line {}: half of a UTF-16 surrogate pair",
                        first_line + LineEnds(text));
      }
      code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
    }
    AppendUtf8(code, text);
  }
  return text;
}

void UnifyLineEnds(std::string& text) {
  size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

class TextDecoder {
 public:
  explicit TextDecoder(Cursor cursor) : cursor_(std::move(cursor)) {}

  absl::StatusOr<size_t> operator()(std::span<char> buffer) {
    size_t filled = 0;
    while (filled < buffer.size() && (taken_ < text_.size() || !ended_)) {
      if (taken_ == text_.size()) MP_RETURN_IF_ERROR(Refill());
      const size_t count =
          text_.copy(&buffer[filled], buffer.size() - filled, taken_);
      filled += count;
      taken_ += count;
    }
    return filled;
  }

 private:
  static constexpr size_t kPieceBytes = 64 << 10;

  absl::Status Refill() {
    MP_ASSIGN_OR_RETURN(std::string_view bytes, cursor_.Peek(kPieceBytes + 1));
    ended_ = bytes.size() <= kPieceBytes;
    bytes = bytes.substr(0, kPieceBytes);
    size_t used = bytes.size();
    if (!encoding_) encoding_ = TakeEncoding(bytes);
    if (encoding_ == Encoding::kUtf32)
      return BadInput("the text is UTF-32; save it as UTF-8");
    if (encoding_ == Encoding::kBytes) {
      text_ = bytes;
    } else {
      if (!ended_ &&
          (Utf16Unit(bytes, bytes.size() - 2, *encoding_) & 0xFC00) == 0xD800) {
        bytes.remove_suffix(2);
        used -= 2;
      }
      MP_ASSIGN_OR_RETURN(text_, FromUtf16(bytes, *encoding_, line_));
    }
    cursor_.Skip(used);
    taken_ = 0;
    const size_t length = text_.find_last_not_of("\0\x1A"sv) + 1;
    // It was no padding if text follows.
    const bool interrupted = padded_ && length > 0;
    padded_ |= length < text_.size();
    text_.resize(length);
    if (std::exchange(after_return_, text_.ends_with('\r')) &&
        text_.starts_with('\n'))
      text_.erase(0, 1);
    UnifyLineEnds(text_);
    const size_t nul = interrupted ? 0 : text_.find('\0');
    line_ += LineEnds(std::string_view(text_).substr(0, nul));
    if (nul == std::string::npos) return absl::OkStatus();
    return BadInput("line {}: a NUL byte, so this is binary data and not text",
                    line_);
  }

  Cursor cursor_;
  std::optional<Encoding> encoding_;
  std::string text_;
  size_t taken_ = 0;
  int64_t line_ = 1;
  bool after_return_ = false;
  bool padded_ = false;
  bool ended_ = false;
};

}  // namespace

ReadBytes Decoded(Cursor cursor) { return TextDecoder(std::move(cursor)); }

absl::StatusOr<std::string> DecodeText(std::string_view bytes) {
  MP_ASSIGN_OR_RETURN(Cursor raw, Cursor::Open(SourceOf(bytes)));
  Cursor cursor(Decoded(std::move(raw)));
  MP_ASSIGN_OR_RETURN(const std::string_view text, cursor.Peek(SIZE_MAX));
  return std::string(text);
}

absl::Status ForEachLine(
    const ByteSource& source,
    const std::function<absl::Status(std::string_view, bool& done)>& take,
    size_t max_line_bytes) {
  MP_ASSIGN_OR_RETURN(Cursor raw, Cursor::Open(source));
  Cursor cursor(Decoded(std::move(raw)));
  bool done = false;
  for (int64_t line = 1; !done; ++line) {
    MP_ASSIGN_OR_RETURN(const std::string_view text,
                        cursor.Peek(max_line_bytes + 1));
    if (text.empty()) break;
    const size_t length = std::min(text.find('\n'), text.size());
    if (length > max_line_bytes)
      return BadInput("line {}: it is longer than the limit of {} MiB", line,
                      max_line_bytes >> 20);
    if (const absl::Status status = take(text.substr(0, length), done);
        !status.ok())
      return At(fmt::format("line {}", line), status);
    cursor.Skip(std::min(length + 1, text.size()));
  }
  return absl::OkStatus();
}

std::string StartOf(std::string_view bytes, size_t count) {
  TakeEncoding(bytes);
  std::string start(bytes.substr(0, count));
  std::erase(start, '\0');
  UnifyLineEnds(start);
  absl::AsciiStrToLower(&start);
  return start;
}

bool LooksLikeText(std::string_view bytes) {
  const Encoding encoding = TakeEncoding(bytes);
  if (encoding == Encoding::kUtf32) return true;
  const size_t step = encoding == Encoding::kBytes ? 1 : 2;
  for (size_t i = 0; i + step <= std::min<size_t>(bytes.size(), 128 * step);
       i += step) {
    const uint32_t code = step == 1 ? static_cast<uint8_t>(bytes[i])
                                    : Utf16Unit(bytes, i, encoding);
    if (code < '\t') return false;
  }
  return true;
}

}  // namespace meltpath
