#include "common/text/decode.h"

#include <algorithm>
#include <cstdint>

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

int64_t LineAtEnd(std::string_view text) {
  return 1 + std::count(text.begin(), text.end(), '\n');
}

absl::StatusOr<std::string> FromUtf16(std::string_view bytes,
                                      Encoding encoding) {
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
                        LineAtEnd(text));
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

}  // namespace

absl::StatusOr<std::string> DecodeText(std::string_view bytes) {
  const Encoding encoding = TakeEncoding(bytes);
  if (encoding == Encoding::kUtf32) {
    return BadInput("the text is UTF-32; save it as UTF-8");
  }
  std::string text;
  if (encoding == Encoding::kBytes) {
    text = bytes;
  } else {
    MP_ASSIGN_OR_RETURN(text, FromUtf16(bytes, encoding));
  }
  text.resize(text.find_last_not_of("\0\x1A"sv) + 1);
  UnifyLineEnds(text);
  if (const size_t nul = text.find('\0'); nul != std::string::npos) {
    return BadInput("line {}: a NUL byte, so this is binary data and not text",
                    LineAtEnd(std::string_view(text).substr(0, nul)));
  }
  return text;
}

std::string StartOf(std::string_view bytes) {
  std::string start(bytes.substr(0, 4096));
  std::erase(start, '\0');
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
