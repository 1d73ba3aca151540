// ZIP archives, by libzip.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/text/source.h"

namespace meltpath {

inline constexpr int64_t kMaxZipMembers = 20'000;
inline constexpr int64_t kMaxUnpackedBytes = int64_t{16} << 30;

class ZipArchive {
 public:
  static bool Starts(std::string_view head) {
    return head.starts_with("PK\3\4") || head.starts_with("PK\5\6");
  }

  // Refuses one with too many members, or that would unpack to too much, by its
  // directory alone. What `source` reads must outlive it.
  static absl::StatusOr<ZipArchive> Open(const ByteSource& source);

  const std::vector<std::string>& names() const { return names_; }
  // In any letter case, and with or without a leading '/'. -1 if there is none.
  int Find(std::string_view name) const;

  // It fails for a member that is damaged, or longer than the directory says.
  // Several may be open at once, on one thread.
  absl::StatusOr<Cursor> Read(int member) const;

 private:
  struct State;

  std::shared_ptr<State> state_;
  std::vector<std::string> names_;
};

}  // namespace meltpath
