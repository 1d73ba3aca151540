// The line that names the columns of a table, in the writer's own words.

#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace meltpath {

struct NamedColumn {
  // For messages.
  std::string_view name;
  // What a header may call it, in lower case and with blanks between.
  std::string_view aliases;
  // These come last.
  bool optional = false;
};

// One cell of a header, such as "Vel(m/s)/Time(s)".
struct Heading {
  std::string text;
  // Its letters without the units, in lower case, such as "veltime".
  std::string name;
  // As WordsOf() gives them, with the slash of a speed.
  std::vector<std::string> units;
  // The column that it names, or -1.
  int column = -1;
  // Whether that follows only from its place, or from how it starts.
  bool guessed = false;
};

// Finds the header among the lines above a table's first row.
class HeaderFinder {
 public:
  // `columns` must outlive it.
  explicit HeaderFinder(std::span<const NamedColumn> columns);

  // How many columns are not optional.
  size_t required() const { return required_; }
  // Empty if no line was a header.
  const std::string& line() const { return line_; }
  // What a title gave as the unit of length, if anything.
  const std::string& length_unit() const { return length_unit_; }
  // And as those of speed, time and power.
  const std::vector<std::string>& other_units() const { return other_units_; }

  // A comment comes without its mark.
  void Consider(std::string_view line, bool comment);

  // One heading for each field of a row, of which the first has `fields`.
  // Without a header, the columns stand in their own order.
  absl::StatusOr<std::vector<Heading>> Headings(
      size_t fields, std::vector<std::string>& warnings) const;

 private:
  absl::Status AddUnitRow(std::vector<Heading>& headings) const;
  void LeaveOutProse(std::vector<Heading>& headings) const;
  absl::Status PlaceUnnamed(std::vector<Heading>& headings) const;

  std::span<const NamedColumn> columns_;
  size_t required_ = 0;
  std::string line_;
  std::vector<Heading> headings_;
  std::vector<std::string> unit_row_;
  std::string length_unit_;
  std::vector<std::string> other_units_;
};

}  // namespace meltpath
