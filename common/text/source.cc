#include "common/text/source.h"

#include <algorithm>

#include "common/base/status.h"

namespace meltpath {
namespace {

constexpr size_t kLeastRead = 8 << 10;
constexpr size_t kUsualRead = 256 << 10;

}  // namespace

ByteSource SourceOf(std::string_view bytes) {
  return {std::ssize(bytes), [bytes](int64_t offset) -> ReadBytes {
            return
                [rest = bytes.substr(offset)](std::span<char> buffer) mutable {
                  const size_t count = rest.copy(buffer.data(), buffer.size());
                  rest.remove_prefix(count);
                  return count;
                };
          }};
}

absl::StatusOr<Cursor> Cursor::Open(const ByteSource& source, int64_t offset) {
  MP_ASSIGN_OR_RETURN(ReadBytes read, source.open(offset));
  return Cursor(std::move(read), offset);
}

// The buffer grows only as bytes arrive, whatever count a file declares.
absl::StatusOr<std::string_view> Cursor::Fill(size_t count) {
  buffer_.erase(0, std::exchange(start_, 0));
  while (buffer_.size() < count && !ended_) {
    const size_t held = buffer_.size();
    const size_t wanted = std::max(
        held / 2, std::clamp(buffer_.capacity(), kLeastRead, kUsualRead));
    buffer_.resize(held + wanted);
    MP_ASSIGN_OR_RETURN(const size_t read,
                        read_({buffer_.data() + held, wanted}));
    buffer_.resize(held + read);
    ended_ = read < wanted;
  }
  return std::string_view(buffer_);
}

absl::StatusOr<std::string> HeadOf(const ByteSource& source, size_t count) {
  MP_ASSIGN_OR_RETURN(Cursor cursor, Cursor::Open(source));
  MP_ASSIGN_OR_RETURN(const std::string_view head, cursor.Peek(count));
  return std::string(head.substr(0, count));
}

}  // namespace meltpath
