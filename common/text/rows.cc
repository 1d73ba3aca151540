#include "common/text/rows.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/base/lists.h"
#include "common/text/lines.h"
#include "common/text/units.h"

namespace meltpath {
namespace {

// Columns that say nothing about what is built.
constexpr std::string_view kRemarks =
    "comment comments description edge edgeid id index note notes "
    "remark remarks";
// Nor do these, unless they are numbers that another file goes by.
constexpr std::string_view kLabels = "label name";
constexpr char kTitleHint[] = ". If this is a title, put # before it";

void SplitAt(std::string_view line, std::string_view separators,
             bool skip_empty, std::vector<std::string_view>& fields) {
  fields.clear();
  for (size_t at = 0; at <= line.size();) {
    size_t end = at;
    for (bool quoted = false; end < line.size(); ++end) {
      if (!quoted && separators.find(line[end]) != std::string_view::npos)
        break;
      quoted ^= line[end] == '"';
    }
    const std::string_view field = Unquoted(line.substr(at, end - at));
    if (!field.empty() || !skip_empty) fields.push_back(field);
    at = end + 1;
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

size_t CommentStart(std::string_view line) {
  const size_t start = std::min({line.find('#'), line.find("//"), line.size()});
  if (start == line.size()) return start;
  // A spreadsheet leaves these in place of a number.
  const std::string_view rest = line.substr(start);
  return IsOneOf(rest.substr(0, rest.find_first_of(" \t;,\"")),
                 "#N/A #DIV/0! #NAME? #NULL! #NUM! #REF! #VALUE!")
             ? line.size()
             : start;
}

// Also one that is damaged, in brackets or has a unit, but no date or time.
bool LooksLikeNumber(std::string_view word) {
  word.remove_prefix(std::min(word.find_first_not_of("([{'+-."), word.size()));
  if (EqualsIgnoringCase(word, "nan") || EqualsIgnoringCase(word, "inf"))
    return true;
  const auto dashes = std::count_if(
      word.begin(), word.end(), [](char c) { return c == '-' || c == '/'; });
  return !word.empty() && absl::ascii_isdigit(word[0]) && dashes < 2 &&
         word.find(':') == std::string_view::npos;
}

std::vector<std::string_view> RequiredNames(
    std::span<const NamedColumn> columns) {
  std::vector<std::string_view> names;
  for (const NamedColumn& column : columns) {
    if (!column.optional) names.push_back(column.name);
  }
  return names;
}

}  // namespace

bool IsRowOfNumbers(std::string_view line, size_t columns) {
  std::string bare(line.substr(0, CommentStart(line)));
  std::erase(bare, '"');
  std::vector<std::string_view> words;
  SplitAt(bare, " \t;,|", true, words);
  const size_t window = std::min(columns, words.size());
  size_t in_window = 0;
  size_t run = 0;
  for (size_t i = 0; i < words.size(); ++i) {
    run = LooksLikeNumber(words[i]) ? run + 1 : 0;
    if (run == columns) return true;
    in_window += run > 0 && i < window ? 1 : 0;
  }
  if (words.size() == columns)
    return 2 * in_window > columns ||
           (2 * in_window == columns &&
            (columns == 2 || LooksLikeNumber(words[0])));
  return 2 * in_window > window && LooksLikeNumber(words[0]);
}

void RowReader::Split(std::string_view line) {
  if (line.find(';') != std::string_view::npos)
    return SplitAt(line, ";", false, fields_);
  // Between tabs, a field that is not read may be empty or hold blanks.
  if (headings_.size() > finder_.required()) {
    SplitAt(line, "\t", false, fields_);
    if (std::count(line.begin(), line.end(), '\t') + 1 == std::ssize(headings_))
      return;
  }
  SplitAt(line, " \t", true, fields_);
  const bool few = fields_.size() < finder_.required() &&
                   line.find(',') != std::string_view::npos;
  if (few || fields_.size() < 2 || fields_[0].ends_with(',') ||
      fields_[1].ends_with(',') ||
      std::count(fields_[0].begin(), fields_[0].end(), ',') > 1) {
    SplitAt(line, ",", false, fields_);
  }
}

absl::Status RowReader::Start() {
  MP_ASSIGN_OR_RETURN(headings_, finder_.Headings(fields_.size(), warnings_));
  least_width_ = headings_.size();
  while (headings_[least_width_ - 1].column < 0) --least_width_;
  values_.resize(columns_.size());
  return absl::OkStatus();
}

absl::Status RowReader::CheckWidth() {
  const size_t width = fields_.size();
  bool fits = width >= least_width_;
  if (width > headings_.size()) {
    // Only a note may follow, and only if no text can have moved the numbers.
    const std::string_view next = fields_[least_width_];
    const std::vector<std::string> words = WordsOf(next, "/");
    fits = !LooksLikeNumber(next) && !words.empty() && !IsUnit(words[0]) &&
           std::all_of(headings_.begin(), headings_.begin() + least_width_,
                       [](const Heading& one) { return one.column >= 0; });
  }
  if (!fits && headings_.size() > finder_.required()) {
    return BadInput("{} fields, where the header {} has {}", width,
                    Quoted(header()), headings_.size());
  }
  if (!fits) {
    return BadInput(
        "{} {}; a row has {}{}", width,
        std::all_of(fields_.begin(), fields_.end(), LooksLikeNumber) ? "numbers"
                                                                     : "fields",
        Listed(RequiredNames(columns_)), rows_ == 0 ? kTitleHint : "");
  }
  for (; widest_ < width; ++widest_) {
    if (widest_ == least_width_ && widest_ == headings_.size()) {
      warnings_.push_back(
          fmt::format("Text after a row's numbers, such as {}, is not read.",
                      Quoted(fields_[widest_])));
    } else if (widest_ < headings_.size() && headings_[widest_].column < 0 &&
               !IsOneOf(headings_[widest_].name, kRemarks) &&
               (!IsOneOf(headings_[widest_].name, kLabels) ||
                LooksLikeNumber(fields_[widest_]))) {
      warnings_.push_back(fmt::format("The column {} is not read.",
                                      Quoted(headings_[widest_].text)));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::span<const double>> RowReader::Take(std::string_view line) {
  const std::span<const double> no_row;
  const std::string_view content = line.substr(0, CommentStart(line));
  if (content.find_first_not_of(",; \t\"") == std::string_view::npos) {
    const size_t comment = line.find_first_not_of("#/", content.size());
    if (rows_ == 0 && comment != std::string_view::npos) {
      has_titles_ = true;
      finder_.Consider(line.substr(comment), true);
    }
    return no_row;
  }
  if (rows_ == 0 && !IsRowOfNumbers(content, finder_.required()) &&
      ++titles_ <= kMaxTitleLines) {
    has_titles_ = true;
    finder_.Consider(content, false);
    return no_row;
  }
  Split(content);
  if (rows_ == 0 && fields_.size() == 1 && !declared_rows_) {
    if (const auto count = ParseInteger(fields_[0]);
        count.ok() && *count >= 0) {
      declared_rows_ = *count;
      return no_row;
    }
  }
  if (rows_ == 0) {
    MP_RETURN_IF_ERROR(Start());
    Split(content);
  }
  MP_RETURN_IF_ERROR(CheckWidth());
  for (size_t place = 0; place < least_width_; ++place) {
    if (headings_[place].column < 0) continue;
    const absl::StatusOr<double> value = mark_.Parse(fields_[place]);
    if (!value.ok())
      return BadInput("{}{}", std::string(value.status().message()),
                      rows_ == 0 ? kTitleHint : "");
    values_[headings_[place].column] = *value;
  }
  ++rows_;
  return values_;
}

absl::Status RowReader::TakeAll(
    std::string_view text,
    const std::function<absl::Status(std::span<const double>)>& take) {
  const auto read = [&](std::string_view line) -> absl::Status {
    MP_ASSIGN_OR_RETURN(const auto row, Take(line));
    return row.empty() ? absl::OkStatus() : take(row);
  };
  for (TextReader reader(text); !reader.done();) {
    if (const absl::Status status = read(reader.NextLine()); !status.ok()) {
      return At(fmt::format("line {}", reader.line()), status);
    }
  }
  if (rows_ == 0)
    return BadInput("the file has no rows of {}",
                    Listed(RequiredNames(columns_)));
  if (declared_rows_.value_or(rows_) == rows_) return absl::OkStatus();
  return BadInput(
      "the lone number {} above the rows is not their count, which is {}",
      declared_rows_.value_or(0), rows_);
}

const Heading* RowReader::heading(size_t column) const {
  for (const Heading& heading : headings_) {
    if (heading.column == static_cast<int>(column)) return &heading;
  }
  return nullptr;
}

absl::StatusOr<std::optional<std::array<double, 3>>> RowReader::MmPerUnit(
    size_t first) const {
  std::array<std::optional<double>, 3> own;
  std::optional<double> shared;
  bool mixed = false;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Heading& column = *heading(first + axis);
    for (const std::string& unit : column.units) {
      const std::optional<double> mm = MmPer(unit);
      if (!mm || own[axis].value_or(*mm) != *mm) {
        return BadInput(
            "the unit {} of the column {} is unknown, or not its only one; use "
            "um, mm, cm, m or in",
            Quoted(unit), Quoted(column.text));
      }
      mixed |= shared.value_or(*mm) != *mm;
      shared = own[axis] = mm;
    }
  }
  if (mixed && !(own[0] && own[1] && own[2]))
    return BadInput(
        "the header {} has two units of length, and a column that "
        "has neither",
        Quoted(header()));
  if (!shared && !finder_.length_unit().empty()) {
    shared = MmPer(finder_.length_unit());
    if (!shared)
      return BadInput(
          "the unit {} above the rows is unknown; use um, mm, cm, m or in",
          Quoted(finder_.length_unit()));
  }
  if (!shared) return std::nullopt;
  return std::array{own[0].value_or(*shared), own[1].value_or(*shared),
                    own[2].value_or(*shared)};
}

}  // namespace meltpath
