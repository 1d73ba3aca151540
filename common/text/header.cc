#include "common/text/header.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "common/base/status.h"
#include "common/text/lines.h"
#include "common/text/units.h"

namespace meltpath {
namespace {

constexpr size_t kMaxHeaderBytes = 4096;
// Words that a heading may have besides its name.
constexpr std::string_view kFillers =
    "axis beam coord coordinate id index laser node or per pos position scan";

// Units that are not read, and must not pass for a part of a name.
constexpr std::string_view kForeignUnits =
    "mil mils thou yd km px pixel pixels ips ipm hp";

// Separators within quotes or brackets part nothing.
std::vector<std::string> CellsOf(std::string_view line,
                                 std::string_view separators) {
  std::vector<std::string> cells(1);
  int depth = 0;
  bool quoted = false;
  for (const char c : line) {
    quoted ^= c == '"';
    depth += (c == '(' || c == '[') - (c == ')' || c == ']');
    if (depth <= 0 && !quoted && separators.find(c) != std::string_view::npos) {
      cells.emplace_back();
    } else {
      cells.back() += c;
    }
  }
  for (std::string& cell : cells) cell = std::string(Unquoted(cell));
  if (separators.find('\t') != std::string_view::npos) std::erase(cells, "");
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

// Between blanks, "X (mm)", "X mm" and "Vel / Time" are each one heading.
std::vector<std::string> JoinPieces(const std::vector<std::string>& pieces) {
  std::vector<std::string> cells;
  for (const std::string& piece : pieces) {
    const std::vector<std::string> words = WordsOf(piece, "/");
    const bool unit = words.size() == 1 && words[0] != "in" && IsUnit(words[0]);
    if (!cells.empty() && (unit || piece.find_first_of("([/|") == 0 ||
                           cells.back().ends_with('/'))) {
      cells.back() += ' ' + piece;
    } else {
      cells.push_back(piece);
    }
  }
  return cells;
}

// A length and then a time make a speed.
void AddUnit(const std::string& word, bool may_divide, Heading& heading) {
  if (may_divide && SecondsPer(word) && MmPer(heading.units.back())) {
    heading.units.back() += '/' + word;
  } else {
    heading.units.push_back(word);
  }
}

void AddBracketedUnits(std::string_view text, Heading& heading) {
  bool after_unit = false;
  const std::vector<std::string> words = WordsOf(text, "%");
  for (const std::string& word : words) {
    // Such as "(0-1)" or "(in mm)".
    if (IsOneOf(word, "0 1 or per") || (word == "in" && &word != &words.back()))
      continue;
    AddUnit(word, after_unit, heading);
    after_unit = true;
  }
}

Heading HeadingOf(const std::string& cell,
                  std::span<const NamedColumn> columns) {
  Heading heading{cell};
  std::string outside;
  for (size_t at = 0; at < cell.size();) {
    const size_t open = std::min(cell.find_first_of("([", at), cell.size());
    const size_t close = std::min(cell.find_first_of(")]", open), cell.size());
    outside += cell.substr(at, open - at) + ' ';
    AddBracketedUnits(cell.substr(open, close - open), heading);
    at = close + 1;
  }
  const std::vector<std::string> words = WordsOf(outside, "%");
  std::vector<std::string> names;
  bool after_unit = false;
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    if (i > 0 && (word == "per" || (word == "in" && i + 1 < words.size())))
      continue;
    const bool unit =
        i > 0 && (IsUnit(word) || word == "%" || IsOneOf(word, kForeignUnits));
    if (unit) {
      AddUnit(word, after_unit, heading);
    } else {
      heading.name += word;
      if (!IsOneOf(word, kFillers)) names.push_back(word);
    }
    after_unit = unit;
  }
  for (int column = 0; column < std::ssize(columns); ++column) {
    const auto is_alias = [&](const std::string& word) {
      return IsOneOf(word, columns[column].aliases);
    };
    if (is_alias(heading.name) ||
        (!names.empty() && std::all_of(names.begin(), names.end(), is_alias))) {
      heading.column = column;
      break;
    }
  }
  return heading;
}

// How many different columns they name.
size_t ColumnsNamed(const std::vector<Heading>& headings) {
  std::set<int> columns = {-1};
  for (const Heading& heading : headings) columns.insert(heading.column);
  return columns.size() - 1;
}

// Such as "x_world", for a column that has no better heading.
void MatchByStem(std::span<const NamedColumn> columns,
                 std::vector<Heading>& headings) {
  for (int column = 0; column < std::ssize(columns); ++column) {
    const auto names_it = [&](const Heading& one) {
      return one.column == column;
    };
    if (columns[column].optional ||
        std::any_of(headings.begin(), headings.end(), names_it))
      continue;
    for (Heading& heading : headings) {
      const std::string stem =
          absl::AsciiStrToLower(heading.text.substr(0, heading.text.find('_')));
      if (heading.column >= 0 || !IsOneOf(stem, columns[column].aliases))
        continue;
      heading.column = column;
      heading.guessed = true;
    }
  }
}

// As "Height(m)" has, and "5 mm" has not.
bool HasMarkedUnit(const Heading& heading) {
  return !heading.units.empty() && IsUnit(heading.units[0]) &&
         absl::ascii_isalpha(heading.name[0]) &&
         heading.text.find_first_of("([_") != std::string::npos;
}

// By whichever separator makes the most sense of the line.
std::vector<Heading> HeadingsOf(std::string_view line,
                                std::span<const NamedColumn> columns) {
  std::vector<Heading> best;
  for (const std::string_view separators : {";", ",", "\t", " \t"}) {
    std::vector<std::string> cells = CellsOf(line, separators);
    if (separators == " \t") cells = JoinPieces(cells);
    std::vector<Heading> headings;
    headings.reserve(cells.size());
    for (const std::string& cell : cells)
      headings.push_back(HeadingOf(cell, columns));
    MatchByStem(columns, headings);
    if (best.size() < 2 || ColumnsNamed(headings) > ColumnsNamed(best))
      best = std::move(headings);
  }
  return best;
}

// Of a line such as "- mm mm mm W m/s", which is mostly units; empty for any
// other.
std::vector<std::string> UnitRowOf(std::string_view line) {
  const size_t separator = line.find_first_of(";,");
  std::vector<std::string> units;
  int known = 0;
  int unknown = 0;
  for (const std::string& cell :
       CellsOf(line, separator == std::string_view::npos
                         ? " \t"
                         : line.substr(separator, 1))) {
    std::vector<std::string> words = WordsOf(cell, "/%");
    std::erase_if(words, [](const std::string& word) {
      return IsOneOf(word, "0 1 0/1 or n/a none");
    });
    if (words.size() > 1) return {};
    const std::string& unit = units.emplace_back(words.empty() ? "" : words[0]);
    if (IsOneOf(unit, "unit units")) return {};
    if (!unit.empty()) ++(IsUnit(unit) || unit == "%" ? known : unknown);
  }
  return known > 2 * unknown ? units : std::vector<std::string>();
}

// Whether other words stand between names that are out of their order.
bool IsScattered(const std::vector<Heading>& headings) {
  std::vector<int> columns;
  bool gap = false;
  for (size_t i = 0; i < headings.size(); ++i) {
    if (headings[i].column < 0) continue;
    gap |= !columns.empty() && headings[i - 1].column < 0;
    columns.push_back(headings[i].column);
  }
  return gap && !std::is_sorted(columns.begin(), columns.end());
}

}  // namespace

HeaderFinder::HeaderFinder(std::span<const NamedColumn> columns)
    : columns_(columns) {
  for (const NamedColumn& column : columns) required_ += !column.optional;
}

void HeaderFinder::Consider(std::string_view line, bool comment) {
  // East Asian keyboards give wide brackets.
  const std::string plain = absl::StrReplaceAll(
      std::string(line.substr(0, kMaxHeaderBytes)), {{"（", "("}, {"）", ")"}});
  line = plain;
  if (std::vector<std::string> units = UnitRowOf(line); !units.empty()) {
    unit_row_ = std::move(units);
    return;
  }
  std::vector<Heading> headings = HeadingsOf(line, columns_);
  const size_t named = ColumnsNamed(headings);
  const bool measured =
      headings.size() == required_ &&
      std::any_of(headings.begin(), headings.end(), HasMarkedUnit);
  const bool header =
      named >= required_
          ? !comment || !IsScattered(headings)
          : measured || (named >= 2 && 2 * named >= headings.size());
  if (std::string unit = DeclaredLengthUnit(line); !unit.empty())
    length_unit_ = std::move(unit);
  if (!header) {
    const std::vector<std::string> units = DeclaredOtherUnits(line);
    other_units_.insert(other_units_.end(), units.begin(), units.end());
  }
  if (!header || named < ColumnsNamed(headings_)) return;
  line_ = Trim(line);
  headings_ = std::move(headings);
}

absl::Status HeaderFinder::AddUnitRow(std::vector<Heading>& headings) const {
  if (unit_row_.empty()) return absl::OkStatus();
  if (unit_row_.size() != headings.size()) {
    return BadInput(
        "the row of units has {} for {} columns; write each unit beside its "
        "column's name",
        unit_row_.size(), headings.size());
  }
  for (size_t i = 0; i < headings.size(); ++i) {
    if (!unit_row_[i].empty()) headings[i].units.push_back(unit_row_[i]);
  }
  return absl::OkStatus();
}

// For a header with more words than its rows have fields, such as "Nodes as
// x y z", or "Vel(m/s) Time(s)" over one column.
void HeaderFinder::LeaveOutProse(std::vector<Heading>& headings) const {
  std::vector<Heading> kept;
  for (Heading& heading : headings) {
    if (heading.column < 0 || columns_[heading.column].optional) continue;
    if (kept.empty() || kept.back().column != heading.column) {
      kept.push_back(std::move(heading));
      continue;
    }
    std::vector<std::string>& units = kept.back().units;
    units.insert(units.end(), heading.units.begin(), heading.units.end());
  }
  headings = std::move(kept);
}

// A column whose name is missing or unknown stands in its usual place, provided
// that all the others do.
absl::Status HeaderFinder::PlaceUnnamed(std::vector<Heading>& headings) const {
  bool usual = true;
  for (int place = 0; place < std::ssize(headings); ++place)
    usual &= headings[place].column < 0 || headings[place].column == place;
  for (int column = 0; column < static_cast<int>(required_); ++column) {
    const std::string_view name = columns_[column].name;
    const auto times = std::count_if(
        headings.begin(), headings.end(),
        [&](const Heading& heading) { return heading.column == column; });
    if (times > 1)
      return BadInput("the header {} has more than one column for the {}",
                      Quoted(line_), name);
    if (times == 1) continue;
    if (!usual)
      return BadInput("the header {} has no column for the {}", Quoted(line_),
                      name);
    if (column == std::ssize(headings)) headings.emplace_back();
    headings[column].column = column;
    headings[column].guessed = !headings[column].name.empty();
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Heading>> HeaderFinder::Headings(
    size_t fields, std::vector<std::string>& warnings) const {
  std::vector<Heading> headings = headings_;
  const bool overhangs =
      fields == required_ && headings.size() > fields &&
      std::any_of(headings.begin() + fields, headings.end(),
                  [](const Heading& one) { return one.column >= 0; });
  if (overhangs && !IsScattered(headings)) LeaveOutProse(headings);
  MP_RETURN_IF_ERROR(PlaceUnnamed(headings));
  MP_RETURN_IF_ERROR(AddUnitRow(headings));
  for (const Heading& heading : headings) {
    if (!heading.guessed) continue;
    warnings.push_back(fmt::format("The column {} is read as the {}.",
                                   Quoted(heading.text),
                                   columns_[heading.column].name));
  }
  return headings;
}

}  // namespace meltpath
