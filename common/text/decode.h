// The first step of every reader of text.

#pragma once

#include <string>
#include <string_view>

#include "common/base/status.h"
#include "common/text/source.h"

namespace meltpath {

// Turns a file's bytes into text with LF line ends and no byte-order mark.
//
// UTF-16 of either order becomes UTF-8; without a mark it is recognised if it
// starts with two ASCII characters. Other bytes pass unchanged, so a name in a
// legacy code page does no harm. NUL or Ctrl-Z padding at the end is dropped.
// INVALID_ARGUMENT for binary data, UTF-32 and broken UTF-16.
absl::StatusOr<std::string> DecodeText(std::string_view bytes);

// The same, a piece at a time.
ReadBytes Decoded(Cursor cursor);

// Calls `take` with each decoded line, until it fails or sets `done`. Errors
// start with the line.
absl::Status ForEachLine(
    const ByteSource& source,
    const std::function<absl::Status(std::string_view, bool& done)>& take,
    size_t max_line_bytes = 1 << 20);

// The first bytes, in which to look for lower-case ASCII words and lines in any
// of those encodings.
std::string StartOf(std::string_view bytes, size_t count = kHeadBytes);

// Whether the first bytes could start a text that DecodeText() reads.
bool LooksLikeText(std::string_view bytes);

}  // namespace meltpath
