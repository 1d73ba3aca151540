#include "common/text/table.h"

#include <algorithm>
#include <string>

#include "common/base/lists.h"
#include "common/base/status.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"
#include "common/text/rows.h"

namespace meltpath {
namespace {

void Split(std::string_view line, char separator,
           std::vector<std::string_view>& fields) {
  fields.clear();
  for (size_t at = 0; at <= line.size();) {
    size_t end = at;
    for (bool quoted = false; end < line.size(); ++end) {
      if (line[end] == separator && !quoted) break;
      if (line[end] == '"') quoted = !quoted;
    }
    fields.push_back(Unquoted(line.substr(at, end - at)));
    at = end + 1;
  }
}

}  // namespace

absl::StatusOr<double> TableRow::Number(size_t column) {
  // Between commas, a quoted comma more likely groups thousands.
  absl::StatusOr<double> value =
      separator_ == ',' ? ParseNumber(Text(column)) : mark_.Parse(Text(column));
  if (value.ok()) return value;
  return At(std::string(names_[column]), value.status());
}

absl::StatusOr<int> TableRow::Integer(size_t column) const {
  absl::StatusOr<int> value = ParseInteger(Text(column));
  if (value.ok()) return value;
  return At(std::string(names_[column]), value.status());
}

class TableReader {
 public:
  TableReader(std::span<const std::string_view> names,
              const std::vector<std::string_view>& optional)
      : optional_(optional) {
    row_.names_ = names;
  }

  bool has_header() const { return width_ > 0; }

  // A line with none of the names is a title, unless it is a row of numbers.
  absl::Status TryHeader(std::string_view line) {
    for (const char separator : {';', '\t', ','}) {
      Split(line, separator, row_.fields_);
      row_.separator_ = separator;
      if (std::any_of(row_.names_.begin(), row_.names_.end(),
                      [&](std::string_view name) { return Count(name) > 0; })) {
        return ReadHeader();
      }
    }
    if (++titles_ > kMaxTitleLines) return NoHeader();
    if (!IsRowOfNumbers(line, row_.names_.size())) return absl::OkStatus();
    return BadInput(
        "there is no header above this row of numbers; it should be {}",
        Listed(row_.names_, ","));
  }

  absl::Status NoHeader() const {
    if (titles_ == 0) return BadInput("the file is empty");
    return BadInput("there is no header; it should be {}",
                    Listed(row_.names_, ","));
  }

  absl::StatusOr<TableRow*> Read(std::string_view line) {
    std::vector<std::string_view>& fields = row_.fields_;
    Split(line, row_.separator_, fields);
    while (fields.size() > width_ && fields.back().empty()) fields.pop_back();
    if (fields.size() < least_width_ || fields.size() > width_) {
      return BadInput("{} fields where the header has {}", fields.size(),
                      width_);
    }
    return &row_;
  }

 private:
  int Count(std::string_view name) const {
    return std::count_if(
        row_.fields_.begin(), row_.fields_.end(),
        [&](auto field) { return EqualsIgnoringCase(field, name); });
  }

  absl::Status Lacks(std::string_view name) const {
    const std::string_view stem = name.substr(0, name.find('_'));
    for (const std::string_view field : row_.fields_) {
      if (stem == name ||
          !EqualsIgnoringCase(field.substr(0, field.find_first_of("_ ([")),
                              stem))
        continue;
      return BadInput(
          "the header lacks column {}, and has {}; no other unit is read, so "
          "convert the values if need be, and rename it",
          name, Quoted(field));
    }
    return BadInput("the header lacks column {}; it should be {}", name,
                    Listed(row_.names_, ","));
  }

  absl::Status ReadHeader() {
    for (const std::string_view name : row_.names_) {
      if (Count(name) > 1)
        return BadInput("the header has column {} twice", name);
    }
    const std::vector<std::string_view>& fields = row_.fields_;
    for (const std::string_view name : row_.names_) {
      if (Count(name) == 0 &&
          std::count(optional_.begin(), optional_.end(), name) > 0) {
        row_.places_.push_back(SIZE_MAX);
        continue;
      }
      if (Count(name) == 0) return Lacks(name);
      size_t place = 0;
      while (!EqualsIgnoringCase(fields[place], name)) ++place;
      row_.places_.push_back(place);
    }
    least_width_ = width_ = fields.size();
    while (fields[least_width_ - 1].empty()) --least_width_;
    return absl::OkStatus();
  }

  std::vector<std::string_view> optional_;
  TableRow row_;
  int titles_ = 0;
  size_t width_ = 0;
  // Without unnamed columns at the end.
  size_t least_width_ = 0;
};

absl::Status ReadTable(
    const ByteSource& source, std::span<const std::string_view> names,
    const std::function<absl::Status(TableRow&, bool& done)>& take,
    const std::vector<std::string_view>& optional) {
  TableReader table(names, optional);
  const auto read = [&](std::string_view line, bool& done) -> absl::Status {
    if (line.find_first_not_of(",; \t\"") == std::string_view::npos) {
      return absl::OkStatus();
    }
    if (!table.has_header()) return table.TryHeader(line);
    MP_ASSIGN_OR_RETURN(TableRow* const row, table.Read(line));
    return take(*row, done);
  };
  MP_RETURN_IF_ERROR(ForEachLine(source, read));
  return table.has_header() ? absl::OkStatus() : table.NoHeader();
}

}  // namespace meltpath
