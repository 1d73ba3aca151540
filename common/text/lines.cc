#include "common/text/lines.h"

#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/ascii.h"

namespace meltpath {
namespace {

bool IsBlank(char c) { return absl::ascii_isspace(c); }

}  // namespace

std::string_view TextReader::NextLine() {
  const std::string_view line = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
  line_ = next_line_++;
  return line;
}

std::string_view TextReader::NextWord() {
  size_t begin = 0;
  for (; begin < rest_.size() && IsBlank(rest_[begin]); ++begin) {
    next_line_ += rest_[begin] == '\n';
  }
  size_t end = begin;
  while (end < rest_.size() && !IsBlank(rest_[end])) ++end;
  const std::string_view word = rest_.substr(begin, end - begin);
  rest_.remove_prefix(end);
  if (!word.empty()) line_ = next_line_;
  return word;
}

std::string_view Trim(std::string_view text) {
  while (!text.empty() && IsBlank(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsBlank(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view Unquoted(std::string_view text) {
  text = Trim(text);
  const bool quoted =
      text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return quoted ? Trim(text.substr(1, text.size() - 2)) : text;
}

bool EqualsIgnoringCase(std::string_view text, std::string_view lower_case) {
  return std::equal(text.begin(), text.end(), lower_case.begin(),
                    lower_case.end(),
                    [](char a, char b) { return absl::ascii_tolower(a) == b; });
}

bool IsOneOf(std::string_view word, std::string_view words) {
  for (TextReader reader(words); !reader.done();) {
    if (reader.NextWord() == word) return true;
  }
  return false;
}

std::string Quoted(std::string_view text) {
  constexpr size_t kMaxShown = 40;
  std::string out = "\"";
  for (const char c : text.substr(0, kMaxShown)) {
    out += absl::ascii_isprint(c)
               ? std::string(1, c)
               : fmt::format("\\x{:02X}", static_cast<uint8_t>(c));
  }
  return out + (text.size() > kMaxShown ? "...\"" : "\"");
}

}  // namespace meltpath
