// The user's files. Every error names the file, and counts as bad input.

#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <string>

#include "common/base/limits.h"
#include "common/store/object_store.h"
#include "common/text/source.h"

namespace meltpath::cli {

// Hands the content of a file or pipe to `take`, a piece at a time, until that
// fails with CANCELLED, which is no error.
absl::Status ReadInPieces(const std::string& path, int64_t max_bytes,
                          const TakePiece& take);

absl::StatusOr<std::string> ReadInput(const std::string& path,
                                      int64_t max_bytes = kMaxInputBytes);

// A file is read as it is needed, and a pipe whole.
absl::StatusOr<ByteSource> OpenInput(const std::string& path);
// The same for a plain file of any size.
absl::StatusOr<ByteSource> OpenFile(const std::string& path);

}  // namespace meltpath::cli
