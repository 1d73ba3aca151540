#include "common/text/json_text.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

constexpr int kMaxDepth = 32;
constexpr size_t kMaxValues = 5'000'000;
constexpr size_t kNowhere = std::string_view::npos;

// A title has none of JSON's marks, so that a lost brace is not taken for one.
size_t ObjectStart(std::string_view text) {
  TextReader reader(text);
  for (int titles = 0; !reader.done() && titles <= kMaxTitleLines;) {
    const std::string_view line = Trim(reader.NextLine());
    if (line.starts_with('{')) return line.data() - text.data();
    if (line.find_first_of("{}[]\"") != kNowhere) break;
    titles += line.empty() ? 0 : 1;
  }
  return kNowhere;
}

class JsonParser {
 public:
  explicit JsonParser(std::string_view text) : text_(text) {}

  absl::Status Document(JsonValue& root) {
    if (const size_t start = ObjectStart(text_); start != kNowhere) {
      line_ += std::count(text_.begin(), text_.begin() + start, '\n');
      at_ = start;
    }
    if (Peek() != '{') return Expected("a JSON object, starting with '{'");
    MP_RETURN_IF_ERROR(Value(root, 0, false));
    return Peek() == '\0' ? absl::OkStatus() : Expected("the end of the file");
  }

  int64_t line() const { return line_; }

 private:
  // The next character that is not blank; NUL at the end.
  char Peek() {
    for (; at_ < text_.size() && absl::ascii_isspace(text_[at_]); ++at_)
      line_ += text_[at_] == '\n';
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool Take(char c) {
    if (Peek() != c) return false;
    ++at_;
    return true;
  }

  absl::Status Expected(std::string_view what) {
    if (Peek() == '\0') return BadInput("expected {}, but the file ends", what);
    const std::string_view rest = text_.substr(at_);
    return BadInput("expected {}, but found {}", what,
                    Quoted(rest.substr(0, rest.find('\n'))));
  }

  absl::Status String(std::string& inside) {
    const size_t begin = ++at_;
    for (bool escaped = false; at_ < text_.size() && text_[at_] != '\n';
         ++at_) {
      if (text_[at_] == '"' && !escaped) {
        inside = text_.substr(begin, at_++ - begin);
        return absl::OkStatus();
      }
      if (escaped &&
          std::string_view("\"\\/bfnrtu").find(text_[at_]) == kNowhere) {
        return BadInput("a backslash in text must be written twice");
      }
      escaped = !escaped && text_[at_] == '\\';
    }
    return BadInput("a closing quote is missing");
  }

  std::string Word(bool decimal_comma) {
    const size_t begin = at_;
    at_ = std::min(text_.find_first_of(" \t\n,;]}", at_), text_.size());
    std::string word(text_.substr(begin, at_ - begin));
    if (decimal_comma && at_ + 1 < text_.size() && text_[at_] == ',' &&
        absl::ascii_isdigit(text_[at_ + 1])) {
      ++at_;
      const std::string decimals = Word(false);
      // "1,200" may as well be twelve hundred, and is left to be refused.
      const bool groups = decimals.size() == 3 && word != "0" && word != "-0" &&
                          word.size() <= 3;
      word += (groups ? ',' : '.') + decimals;
    }
    return absl::AsciiStrToLower(word) == "true" ||
                   absl::AsciiStrToLower(word) == "false"
               ? absl::AsciiStrToLower(word)
               : word;
  }

  absl::Status Items(JsonValue& value, int depth) {
    const bool object = value.type == JsonValue::Type::kObject;
    const char close = object ? '}' : ']';
    if (Take(close)) return absl::OkStatus();
    const size_t mark = text_.find_first_of(";[]{}", at_);
    const bool decimal_comma =
        object || (mark != kNowhere && text_[mark] == ';');
    do {
      if (Peek() == close)
        return BadInput("remove the comma before '{}'", close);
      JsonValue& item = value.items.emplace_back();
      if (object) {
        if (Peek() != '"') return Expected("a field's name in double quotes");
        MP_RETURN_IF_ERROR(String(item.key));
        if (!Take(':')) return Expected("':' after " + Quoted(item.key));
      }
      MP_RETURN_IF_ERROR(Value(item, depth + 1, decimal_comma));
    } while (Take(',') || Take(';'));
    return Take(close) ? absl::OkStatus()
                       : Expected(fmt::format("',' or '{}'", close));
  }

  absl::Status Value(JsonValue& value, int depth, bool decimal_comma) {
    if (depth > kMaxDepth) return BadInput("objects are nested too deeply");
    if (++values_ > kMaxValues)
      return BadInput("there are more values than the limit of {}", kMaxValues);
    const char first = Peek();
    value.line = line_;
    if (first == '"') {
      value.type = JsonValue::Type::kString;
      return String(value.text);
    }
    if (Take('{') || Take('[')) {
      value.type =
          first == '{' ? JsonValue::Type::kObject : JsonValue::Type::kList;
      return Items(value, depth);
    }
    value.text = Word(decimal_comma);
    if (!value.text.empty()) return absl::OkStatus();
    return Expected(value.key.empty() ? "a value"
                                      : "a value for " + Quoted(value.key));
  }

  std::string_view text_;
  size_t at_ = 0;
  int64_t line_ = 1;
  size_t values_ = 0;
};

}  // namespace

const JsonValue* JsonValue::Find(std::string_view lower_case) const {
  const auto found =
      std::find_if(items.begin(), items.end(), [&](const JsonValue& item) {
        return EqualsIgnoringCase(item.key, lower_case);
      });
  return found == items.end() ? nullptr : &*found;
}

absl::StatusOr<const JsonValue*> JsonValue::Need(
    std::string_view lower_case) const {
  if (const JsonValue* found = Find(lower_case)) return found;
  return Fault(fmt::format("{} is missing", lower_case));
}

absl::StatusOr<double> JsonValue::Number() const {
  if (type == Type::kList || type == Type::kObject)
    return Fault("expected a number");
  absl::StatusOr<double> value = ParseNumber(text);
  return value.ok() ? value : Blame(value.status());
}

absl::StatusOr<std::array<double, 2>> JsonValue::Pair() const {
  if (type != Type::kList || items.size() != 2) {
    return Fault(items.size() > 2
                     ? fmt::format("expected two numbers in [ ], and found {}; "
                                   "write decimals with a point",
                                   items.size())
                     : "expected two numbers in [ ]");
  }
  MP_ASSIGN_OR_RETURN(const double first, items[0].Number());
  MP_ASSIGN_OR_RETURN(const double second, items[1].Number());
  return std::array{first, second};
}

absl::Status JsonValue::Blame(const absl::Status& status) const {
  return status.ok() ? status : At(fmt::format("line {}", line), status);
}

absl::Status JsonValue::Fault(const std::string& cause) const {
  return Blame(absl::InvalidArgumentError(cause));
}

bool IsJsonObject(std::string_view text) {
  return ObjectStart(text) != kNowhere;
}

absl::StatusOr<JsonValue> ParseJson(std::string_view text) {
  if (Trim(text).empty()) return BadInput("the file is empty");
  JsonParser parser(text);
  JsonValue root;
  const absl::Status status = parser.Document(root);
  MP_RETURN_IF_ERROR(At(fmt::format("line {}", parser.line()), status));
  return root;
}

}  // namespace meltpath
