// Rows of numbers that need no header, as programs and spreadsheets save them.

#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/text/header.h"
#include "common/text/numbers.h"

namespace meltpath {

// Whether a line is a row of a table with so many columns, rather than a title.
// A row that is damaged, or has a note or a label, counts too.
bool IsRowOfNumbers(std::string_view line, size_t columns);

// Numbers are parted by blanks, semicolons or commas; with the first two they
// may have decimal commas. They may be quoted. '#' and "//" start a comment.
// Above the rows may stand titles, a header, and the number of rows.
class RowReader {
 public:
  // `columns` must outlive it.
  explicit RowReader(std::span<const NamedColumn> columns)
      : columns_(columns), finder_(columns) {}

  // The values in the order of the columns, valid until the next call. Empty
  // for a line that is no row.
  absl::StatusOr<std::span<const double>> Take(std::string_view line);

  // As Take() for each line of a text from DecodeText(). It must have rows, and
  // as many as it says. Errors start with the line.
  absl::Status TakeAll(
      std::string_view text,
      const std::function<absl::Status(std::span<const double>)>& take);

  int64_t rows() const { return rows_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // The rest are known from the first row on.
  bool has_titles() const { return has_titles_; }
  const std::string& header() const { return finder_.line(); }
  const std::vector<std::string>& other_units() const {
    return finder_.other_units();
  }
  std::optional<int> declared_rows() const { return declared_rows_; }
  // Null for an optional column that the file lacks.
  const Heading* heading(size_t column) const;
  // Of three columns of lengths from `first` on, or empty if the file is
  // silent. A column without a unit has that of the others, or of the title.
  absl::StatusOr<std::optional<std::array<double, 3>>> MmPerUnit(
      size_t first) const;

 private:
  void Split(std::string_view line);
  absl::Status Start();
  absl::Status CheckWidth();

  std::span<const NamedColumn> columns_;
  HeaderFinder finder_;
  std::vector<Heading> headings_;
  // Up to the last field that is read.
  size_t least_width_ = 0;
  std::vector<std::string_view> fields_;
  std::vector<double> values_;
  DecimalMark mark_;
  int titles_ = 0;
  bool has_titles_ = false;
  std::optional<int> declared_rows_;
  int64_t rows_ = 0;
  std::vector<std::string> warnings_;
  // Of the widest row that has been checked for fields that are not read.
  size_t widest_ = 0;
};

}  // namespace meltpath
