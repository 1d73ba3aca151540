// Tables with a header, as programs and spreadsheets save them.

#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/text/numbers.h"
#include "common/text/source.h"

namespace meltpath {

// One row, with its fields in the order in which the columns were asked for.
class TableRow {
 public:
  std::string_view Text(size_t column) const {
    return places_[column] < fields_.size() ? fields_[places_[column]] : "";
  }
  // Errors start with the column's name.
  absl::StatusOr<double> Number(size_t column);
  absl::StatusOr<int> Integer(size_t column) const;

 private:
  friend class TableReader;

  std::span<const std::string_view> names_;
  std::vector<size_t> places_;
  std::vector<std::string_view> fields_;
  char separator_ = ',';
  DecimalMark mark_;
};

// Calls `take` for each row until it fails or sets `done`. `names` are in lower
// case. The columns in `optional` may be missing, and are then empty.
//
// The header may follow title lines, and have the names in any order and letter
// case among others. Fields may be quoted, and parted by commas, semicolons or
// tabs; with the last two, numbers may have decimal commas. Blank rows are
// skipped, and a row of numbers above the header is refused. Errors start with
// the line.
absl::Status ReadTable(
    const ByteSource& source, std::span<const std::string_view> names,
    const std::function<absl::Status(TableRow&, bool& done)>& take,
    const std::vector<std::string_view>& optional = {});

}  // namespace meltpath
