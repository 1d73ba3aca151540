// Walking through decoded text.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace meltpath {

// Hands out lines or words, and knows which line it is on. The text comes from
// DecodeText() and must outlive the reader.
class TextReader {
 public:
  explicit TextReader(std::string_view text) : rest_(text) {}

  bool done() const { return rest_.empty(); }

  // The rest of the current line, without its end.
  std::string_view NextLine();

  // The next run of non-blank characters on any line; empty at the end.
  std::string_view NextWord();

  // The line of the last thing returned, from 1.
  int64_t line() const { return line_; }

 private:
  std::string_view rest_;
  int64_t line_ = 1;
  int64_t next_line_ = 1;
};

// Most lines of text that may stand above a file's content.
inline constexpr int kMaxTitleLines = 10;

std::string_view Trim(std::string_view text);

// Without blanks and a pair of double quotes around it.
std::string_view Unquoted(std::string_view text);

// `lower_case` is ASCII.
bool EqualsIgnoringCase(std::string_view text, std::string_view lower_case);

// Whether `word` is among `words`, which have blanks between them.
bool IsOneOf(std::string_view word, std::string_view words);

// A piece of a user's file for an error message: in quotes, shortened, and with
// all but printable ASCII escaped.
std::string Quoted(std::string_view text);

}  // namespace meltpath
