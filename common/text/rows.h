// Rows of numbers that need no header, as programs and spreadsheets save them.

#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/text/numbers.h"

namespace meltpath {

// Numbers are parted by blanks, semicolons or commas; with the first two they
// may have decimal commas. They may be quoted.
class RowParser {
 public:
  // `names` are the columns, for messages.
  explicit RowParser(std::span<const std::string_view> names) : names_(names) {}

  // Whether the line is empty, holds only separators, or starts with '#'.
  static bool IsBlank(std::string_view line);

  // Whether the line is no row, not even a damaged one.
  bool IsTitle(std::string_view line);

  // If `line` has the names in some order, later rows are read in that order.
  void TakeHeader(std::string_view line);

  // Valid until the next call.
  absl::StatusOr<std::span<const double>> Parse(std::string_view line);

 private:
  void Split(std::string_view line);

  std::span<const std::string_view> names_;
  std::vector<std::string_view> fields_;
  std::vector<size_t> places_;
  std::vector<double> values_;
  DecimalMark mark_;
};

// Calls `take` for each row, after any title lines. `text` comes from
// DecodeText(). Errors start with the line.
absl::Status ReadRows(
    std::string_view text, std::span<const std::string_view> names,
    const std::function<absl::Status(std::span<const double>)>& take);

}  // namespace meltpath
