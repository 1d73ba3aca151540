#include "tools/cli/flag_spelling.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/text/lines.h"

namespace meltpath::cli {
namespace {

bool IsInName(char c) {
  return absl::ascii_isalnum(c) || c == '_' || !absl::ascii_isascii(c);
}

bool StartsWithOneOf(std::string_view text, std::string_view marks) {
  return !text.empty() && marks.find(text[0]) != std::string_view::npos;
}

// Past the quote that opens at `begin`. Others may stand within it.
size_t EndOfQuote(std::string_view message, size_t begin) {
  for (size_t end = begin + 1; end < message.size(); ++end) {
    const std::string_view rest = message.substr(end + 1);
    if (message[end] == '"' &&
        (rest.empty() || StartsWithOneOf(rest, " ,;:.?)")))
      return end + 1;
  }
  return begin + 1;
}

// Whether it is not part of a path, a flag or a table's header.
bool StandsAlone(std::string_view before, std::string_view after) {
  if (StartsWithOneOf(after, ".,")) after.remove_prefix(1);
  return (before.empty() || before.ends_with(' ') || before.ends_with('(')) &&
         (after.empty() || StartsWithOneOf(after, " ;:)'"));
}

// Whether a name that follows `before` is that of a column, or of a value in a
// file: as in "line 3: power_w is 0", but not in "layer 3: cell_mm is 9".
bool NamesColumn(std::string_view before) {
  if (before.ends_with("column ")) return true;
  if (!before.ends_with(": ")) return false;
  before.remove_suffix(2);
  const std::string_view place =
      before.substr(0, before.find_last_not_of("0123456789") + 1);
  return place != before && place.ends_with(' ') && !place.ends_with("layer ");
}

bool IsSubject(std::string_view before, std::string_view after) {
  return (before.empty() || before.ends_with(": ")) &&
         IsOneOf(TextReader(after).NextWord(), "is has needs must");
}

}  // namespace

void FlagSpelling::AddField(const std::string& field,
                            const std::string& spelling) {
  spellings_.emplace(field, spelling);
}

void FlagSpelling::AddOwnText(const std::string& text) {
  own_texts_.push_back(text);
  // A job knows a file without its folder, and a label's key stands alone.
  own_texts_.push_back(text.substr(text.rfind('/') + 1));
  own_texts_.push_back(text.substr(0, text.find('=')));
}

void FlagSpelling::AddFileOfFields(const std::string& path) {
  files_of_fields_.push_back(path + ": ");
}

bool FlagSpelling::IsOwnText(std::string_view message, size_t begin,
                             size_t end) const {
  return std::any_of(
      own_texts_.begin(), own_texts_.end(), [&](const std::string& text) {
        const size_t at = message.rfind(text, begin);
        return at != std::string_view::npos && at + text.size() >= end;
      });
}

std::string FlagSpelling::Apply(std::string_view message) const {
  size_t stop = message.size();
  for (const std::string& file : files_of_fields_)
    stop = std::min(stop, message.find(file));
  std::string spelt;
  // Where the last flag ended in `message`.
  size_t after_flag = 0;
  size_t begin = 0;
  while (begin < stop) {
    size_t end = message[begin] == '"' ? EndOfQuote(message, begin) : begin + 1;
    while (IsInName(message[begin]) && end < stop && IsInName(message[end]))
      ++end;
    const std::string_view word = message.substr(begin, end - begin);
    const std::string_view before = message.substr(0, begin);
    const std::string_view after = message.substr(end);
    const auto found = spellings_.find(word);
    const bool paired =
        after_flag > 0 && (before.substr(after_flag) == " or " ||
                           before.substr(after_flag) == " and ");
    if (found != spellings_.end() && StandsAlone(before, after) &&
        !NamesColumn(before) && !IsOwnText(message, begin, end) &&
        (word.find('_') != std::string_view::npos || paired ||
         IsSubject(before, after))) {
      // The flag need not be blamed first if the message starts with it.
      if (spelt == found->second + ": ") spelt.clear();
      spelt += found->second;
      after_flag = end;
    } else {
      spelt += word;
    }
    begin = end;
  }
  return spelt.append(message.substr(begin));
}

}  // namespace meltpath::cli
