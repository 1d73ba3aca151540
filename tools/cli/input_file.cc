#include "tools/cli/input_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

#include "common/base/status.h"
#include "common/store/file.h"

namespace meltpath::cli {

absl::Status ReadInPieces(const std::string& path, int64_t max_bytes,
                          const TakePiece& take) {
  absl::StatusOr<File> file = File::Open(path, O_RDONLY);
  if (!file.ok()) return AsBadInput(file.status());
  const auto too_large = [&] {
    return BadInput("{}: the file is over the limit of {} MiB", path,
                    max_bytes >> 20);
  };
  std::error_code no_size;
  const auto size = std::filesystem::file_size(path, no_size);
  if (!no_size && size > static_cast<uintmax_t>(max_bytes)) return too_large();

  int64_t total = 0;
  const absl::Status status = ForEachPiece(*file, [&](std::string_view piece) {
    total += std::ssize(piece);
    return total > max_bytes ? too_large() : take(piece);
  });
  return absl::IsCancelled(status) ? absl::OkStatus() : AsBadInput(status);
}

absl::StatusOr<std::string> ReadInput(const std::string& path,
                                      int64_t max_bytes) {
  std::string bytes;
  MP_RETURN_IF_ERROR(ReadInPieces(path, max_bytes, [&](std::string_view piece) {
    bytes += piece;
    return absl::OkStatus();
  }));
  return bytes;
}

absl::StatusOr<ByteSource> OpenInput(const std::string& path) {
  std::error_code no_size;
  const int64_t size = std::filesystem::file_size(path, no_size);
  if (no_size || size > kMaxInputBytes) {
    MP_ASSIGN_OR_RETURN(std::string bytes, ReadInput(path));
    const auto held = std::make_shared<std::string>(std::move(bytes));
    return ByteSource{std::ssize(*held), [held](int64_t offset) {
                        return SourceOf(*held).open(offset);
                      }};
  }
  return OpenFile(path);
}

absl::StatusOr<ByteSource> OpenFile(const std::string& path) {
  std::error_code error;
  const int64_t size = std::filesystem::file_size(path, error);
  if (error) return AsBadInput(FileError("read", path, error.value()));
  return ByteSource{
      size, [path](int64_t offset) -> absl::StatusOr<ReadBytes> {
        absl::StatusOr<File> opened = File::Open(path, O_RDONLY);
        if (!opened.ok()) return AsBadInput(opened.status());
        if (lseek(opened->descriptor(), offset, SEEK_SET) < 0)
          return AsBadInput(FileError("read", path, errno));
        return [file = std::make_shared<File>(*std::move(opened))](
                   std::span<char> buffer) { return file->Read(buffer); };
      }};
}

}  // namespace meltpath::cli
