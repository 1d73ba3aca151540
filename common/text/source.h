// Files that may be too large to hold, wherever they are.

#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace meltpath {

// Fills the buffer unless the bytes end first, and returns how many it read.
using ReadBytes = std::function<absl::StatusOr<size_t>(std::span<char>)>;

struct ByteSource {
  int64_t size = 0;
  // From an offset of at most `size`.
  std::function<absl::StatusOr<ReadBytes>(int64_t)> open;
};

// `bytes` must outlive it.
ByteSource SourceOf(std::string_view bytes);

// Reads forward through a buffer that holds little more than is asked for.
class Cursor {
 public:
  // `offset` is where `read` starts in its file.
  explicit Cursor(ReadBytes read, int64_t offset = 0)
      : read_(std::move(read)), offset_(offset) {}
  static absl::StatusOr<Cursor> Open(const ByteSource& source,
                                     int64_t offset = 0);

  // What comes next: at least `count` bytes, unless the file ends first. Valid
  // until the next Peek.
  absl::StatusOr<std::string_view> Peek(size_t count) {
    if (buffer_.size() - start_ < count && !ended_) return Fill(count);
    return std::string_view(buffer_).substr(start_);
  }
  // At most what Peek gave.
  void Skip(size_t count) {
    start_ += count;
    offset_ += count;
  }
  int64_t offset() const { return offset_; }

 private:
  absl::StatusOr<std::string_view> Fill(size_t count);

  ReadBytes read_;
  int64_t offset_;
  std::string buffer_;
  size_t start_ = 0;
  bool ended_ = false;
};

// Enough to tell a file's format by.
inline constexpr size_t kHeadBytes = 4096;
absl::StatusOr<std::string> HeadOf(const ByteSource& source,
                                   size_t count = kHeadBytes);

}  // namespace meltpath
