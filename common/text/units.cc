#include "common/text/units.h"

#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "common/text/lines.h"

namespace meltpath {
namespace {

struct Unit {
  std::string_view names;
  double size;
};

constexpr Unit kLengthsMm[] = {
    {"nm nanometer nanometre", 1e-6}, {"um micron micrometer micrometre", 1e-3},
    {"mm millimeter millimetre", 1},  {"cm centimeter centimetre", 10},
    {"dm decimeter decimetre", 100},  {"m meter metre", 1000},
    {"in inch inches", 25.4},         {"ft foot feet", 304.8}};
constexpr Unit kTimesS[] = {{"ns nanosecond", 1e-9},
                            {"us usec microsecond", 1e-6},
                            {"ms msec millisecond", 1e-3},
                            {"s sec second", 1},
                            {"min minute", 60},
                            {"h hr hour", 3600}};
constexpr Unit kPowersW[] = {
    {"mw milliwatt", 1e-3}, {"w watt", 1}, {"kw kilowatt", 1000}};

std::optional<double> SizeOf(std::string_view word,
                             std::span<const Unit> units) {
  // "ms" is no plural.
  const bool plural = word.size() > 3 && word.ends_with('s');
  for (const Unit& unit : units) {
    if (IsOneOf(word, unit.names) ||
        (plural && IsOneOf(word.substr(0, word.size() - 1), unit.names)))
      return unit.size;
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> WordsOf(std::string_view text,
                                 std::string_view joining) {
  // The micro sign and the Greek letter in UTF-8, and the former in Latin-1.
  const std::string plain = absl::StrReplaceAll(
      std::string(text), {{"\xC2\xB5", "u"}, {"\xCE\xBC", "u"}, {"\xB5", "u"}});
  std::vector<std::string> words;
  bool within = false;
  for (const char c : plain) {
    const bool letter = absl::ascii_isalnum(c) || !absl::ascii_isascii(c) ||
                        joining.find(c) != std::string_view::npos;
    if (letter && !within) words.emplace_back();
    if (letter) words.back() += absl::ascii_tolower(c);
    within = letter;
  }
  return words;
}

std::optional<double> MmPer(std::string_view unit) {
  return SizeOf(unit, kLengthsMm);
}

std::optional<double> SecondsPer(std::string_view unit) {
  return SizeOf(unit, kTimesS);
}

std::optional<double> WattsPer(std::string_view unit) {
  return SizeOf(unit, kPowersW);
}

std::optional<double> MmPerSecondPer(std::string_view unit) {
  if (IsOneOf(unit, "mms mmps")) return 1;
  if (unit == "mps") return 1000;
  const size_t slash = unit.find('/');
  if (slash == std::string_view::npos) return std::nullopt;
  const std::optional<double> mm = MmPer(unit.substr(0, slash));
  const std::optional<double> seconds = SecondsPer(unit.substr(slash + 1));
  if (!mm || !seconds) return std::nullopt;
  return *mm / *seconds;
}

bool IsUnit(std::string_view word) {
  return MmPer(word) || SecondsPer(word) || WattsPer(word) ||
         MmPerSecondPer(word);
}

std::string DeclaredLengthUnit(std::string_view title) {
  // The subject and its unit stand close, as in "uses inches as units".
  constexpr size_t kReach = 3;
  const std::vector<std::string> words = WordsOf(title, "/");
  for (size_t subject = 0; subject < words.size(); ++subject) {
    const bool units = IsOneOf(words[subject], "unit units");
    if (!units && !IsOneOf(words[subject],
                           "coordinates coords dimensions lengths positions "
                           "nodes xyz z all values numbers data"))
      continue;
    const size_t end = std::min(words.size(), subject + kReach + 1);
    for (size_t i = units ? subject - std::min(subject, kReach) : subject;
         i < end; ++i) {
      const bool preposition = words[i] == "in" && i + 1 < words.size();
      // "50 um" measures something else.
      const bool measure = i > 0 && absl::ascii_isdigit(words[i - 1][0]);
      // "Nodes of the foot" is no declaration.
      const bool declared = i < subject ? words[i + 1] == "as"
                                        : units || i == subject + 1 ||
                                              (i > 0 && words[i - 1] == "in");
      if (MmPer(words[i]) && declared && !preposition && !measure)
        return words[i];
    }
  }
  // As in "Bracket, in cm".
  const std::vector<std::string> last =
      WordsOf(title.substr(title.find_last_of(",(") + 1));
  if (last.size() == 2 && last[0] == "in" && MmPer(last[1]) &&
      !IsOneOf(words.size() > 2 ? words[words.size() - 3] : "",
               "thickness spacing size diameter"))
    return last[1];
  const bool unknown = words.size() == 2 && IsOneOf(words[0], "unit units") &&
                       !IsUnit(words[1]) &&
                       title.find_first_of(":=") != std::string_view::npos;
  return unknown ? words[1] : "";
}

std::vector<std::string> DeclaredOtherUnits(std::string_view title) {
  const std::vector<std::string> words = WordsOf(title, "/");
  std::vector<std::string> units;
  bool listed = false;
  for (size_t i = 1; i < words.size(); ++i) {
    listed |= IsOneOf(words[i - 1], "unit units");
    const bool named =
        i > 1 && words[i - 1] == "in" &&
        IsOneOf(words[i - 2],
                "speed speeds velocity time times dwell power powers");
    // "200 W" measures something.
    const bool measure = absl::ascii_isdigit(words[i - 1][0]);
    if ((listed || named) && !measure && IsUnit(words[i]) && !MmPer(words[i]))
      units.push_back(words[i]);
  }
  return units;
}

}  // namespace meltpath
