#include "common/formats/cli_commands.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/formats/scan_source.h"
#include "common/text/lines.h"

namespace meltpath {
namespace {

constexpr size_t kNone = std::string_view::npos;
constexpr size_t kMaxCommandBytes = 256 << 20;
constexpr size_t kMaxNameBytes = 32;
// Of a comment that holds "$$", and of the two fields before user data.
constexpr size_t kLookAhead = 4096;

}  // namespace

void CliCommands::Pass(std::string_view text) {
  line_ += std::count(text.begin(), text.end(), '\n');
  if (keeps_text_) text_ += text;
  cursor_.Skip(text.size());
}

absl::Status CliCommands::ReadToMark() {
  while (true) {
    std::string_view rest;
    size_t mark = kNone;
    for (size_t seen = 0; mark == kNone; seen = rest.size()) {
      if (seen + arguments_.size() > kMaxCommandBytes)
        return BadInput("a command is longer than the limit of {} MiB",
                        kMaxCommandBytes >> 20);
      MP_ASSIGN_OR_RETURN(rest, cursor_.Peek(seen + kLookAhead));
      mark = rest.size() == seen
                 ? seen
                 : rest.find("$$", seen - std::min<size_t>(seen, 1));
    }
    MP_ASSIGN_OR_RETURN(rest, cursor_.Peek(mark + kLookAhead));
    rest = rest.substr(0, mark + kLookAhead);
    size_t at = 0;
    while (at <= mark) {
      const size_t comment =
          std::min(rest.substr(0, mark).find("//", at), mark);
      arguments_ += rest.substr(at, comment - at);
      if (comment == mark) {
        Pass(rest.substr(0, mark));
        return absl::OkStatus();
      }
      // One that is not closed ends with its line.
      const size_t close = rest.find("//", comment + 2);
      const size_t line_end =
          std::min(rest.substr(0, close).find('\n', comment), rest.size());
      at = close != kNone && (close < mark || close < line_end) ? close + 2
                                                                : line_end;
    }
    Pass(rest.substr(0, at));
  }
}

absl::Status CliCommands::PassUserData() {
  MP_ASSIGN_OR_RETURN(std::string_view rest, cursor_.Peek(kLookAhead));
  rest = rest.substr(0, kLookAhead);
  const size_t first = rest.find(',');
  const size_t second = first == kNone ? kNone : rest.find(',', first + 1);
  if (second == kNone) return absl::OkStatus();
  const auto length =
      ParseInteger(Trim(rest.substr(first + 1, second - first - 1)));
  if (!length.ok() || *length < 0) return absl::OkStatus();
  if (static_cast<size_t>(*length) > kMaxKeptBytes)
    return BadInput("the data is over the limit of {} MiB",
                    kMaxKeptBytes >> 20);
  data_end_ = text_.size() + second + 1 + *length;
  for (size_t left = second + 1 + *length; left > 0 && !rest.empty();
       left -= rest.size()) {
    MP_ASSIGN_OR_RETURN(rest, cursor_.Peek(1));
    rest = rest.substr(0, left);
    Pass(rest);
  }
  return absl::OkStatus();
}

absl::Status CliCommands::PassLabel() {
  MP_ASSIGN_OR_RETURN(std::string_view rest, cursor_.Peek(kLookAhead));
  rest = rest.substr(
      0,
      std::min(rest.substr(0, kLookAhead).find_first_of("\r\n"), kLookAhead));
  const size_t open = rest.find('"');
  const size_t close = open == kNone ? kNone : rest.find('"', open + 1);
  if (close == kNone || rest.substr(0, open).find_first_of("$/") != kNone)
    return absl::OkStatus();
  arguments_ = rest.substr(0, close + 1);
  Pass(arguments_);
  return absl::OkStatus();
}

std::string CliCommands::Text() const {
  return text_.substr(
             0, std::max(data_end_, text_.find_last_not_of(" \t\r\n") + 1)) +
         '\n';
}

absl::StatusOr<bool> CliCommands::Next() {
  arguments_.clear();
  keeps_text_ = false;
  MP_RETURN_IF_ERROR(ReadToMark());
  MP_ASSIGN_OR_RETURN(const std::string_view rest,
                      cursor_.Peek(kMaxNameBytes + 4));
  if (rest.empty()) return false;
  command_line_ = line_;
  arguments_.clear();
  size_t end = 2;
  while (end < std::min(rest.size(), kMaxNameBytes) &&
         absl::ascii_isalpha(rest[end]))
    ++end;
  // $$POWER_2/1 is no $$POWER, but $$LAYER1 has only lost its slash.
  size_t longer = end;
  while (longer < std::min(rest.size(), kMaxNameBytes) &&
         (absl::ascii_isalnum(rest[longer]) || rest[longer] == '_'))
    ++longer;
  if (rest.substr(longer, 1) == "/" || rest.substr(end, 1) == "_") end = longer;
  name_ = absl::AsciiStrToUpper(std::string(rest.substr(2, end - 2)));
  // Binary geometry starts at once, perhaps with a letter.
  if (name_.starts_with("HEADEREND")) {
    name_ = "HEADEREND";
    cursor_.Skip(2 + name_.size());
    return true;
  }
  const bool slash = rest.substr(end, 1) == "/" && rest.substr(end, 2) != "//";
  text_.clear();
  data_end_ = 0;
  keeps_text_ = name_ != "HATCHES" && name_ != "POLYLINE";
  Pass(rest.substr(0, end + (slash ? 1 : 0)));
  if (name_ == "USERDATA") MP_RETURN_IF_ERROR(Blame(PassUserData()));
  if (name_ == "LABEL") MP_RETURN_IF_ERROR(PassLabel());
  MP_RETURN_IF_ERROR(Blame(ReadToMark()));
  return true;
}

absl::Status CliCommands::Numbers(std::vector<double>& numbers) const {
  numbers.clear();
  const char separator = arguments_.find(';') == kNone ? ',' : ';';
  DecimalMark mark;
  for (size_t at = 0; at < arguments_.size();) {
    const size_t end =
        std::min(arguments_.find(separator, at), arguments_.size());
    const std::string_view word = Trim(arguments().substr(at, end - at));
    if (!word.empty()) {
      MP_ASSIGN_OR_RETURN(numbers.emplace_back(), separator == ','
                                                      ? ParseNumber(word)
                                                      : mark.Parse(word));
    }
    at = end + 1;
  }
  return absl::OkStatus();
}

absl::StatusOr<double> CliCommands::Number() const {
  const std::string_view text =
      Trim(arguments().substr(0, arguments_.find_last_not_of(",; \t\r\n") + 1));
  absl::StatusOr<double> value = DecimalMark().Parse(text);
  // "1,200" may as well be twelve hundred.
  const size_t comma = text.find(',');
  if (value.ok() && comma != kNone && text.size() == comma + 4 &&
      std::abs(*value) >= 1 && name_ != "LAYER")
    return ParseNumber(text);
  return value;
}

absl::Status CliCommands::Blame(const absl::Status& status) const {
  return status.ok()
             ? status
             : At(fmt::format("line {}: $${}", command_line_, name_), status);
}

}  // namespace meltpath
