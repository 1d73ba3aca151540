#include "common/text/numbers.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <limits>

#include "common/text/lines.h"

namespace meltpath {
namespace {

constexpr double kMillion = 1e6;
// Below this, a count of millionths is exact in a double.
constexpr double kMaxFixed = 1e9;

int64_t Millionths(double value) {
  return static_cast<int64_t>(value * kMillion + std::copysign(0.5, value));
}

// Scan files are mostly coordinates with few decimals, and this is several
// times as fast as a general routine.
void AppendMillionths(int64_t millionths, std::string& out) {
  char buffer[24];
  char* end = std::end(buffer);
  char* at = end;
  uint64_t rest = std::abs(millionths);
  for (int i = 0; i < 6; ++i, rest /= 10) {
    *--at = static_cast<char>('0' + rest % 10);
  }
  *--at = '.';
  do {
    *--at = static_cast<char>('0' + rest % 10);
    rest /= 10;
  } while (rest > 0);
  if (millionths < 0) *--at = '-';
  while (end[-1] == '0') --end;
  if (end[-1] == '.') --end;
  out.append(at, end - at);
}

}  // namespace

absl::StatusOr<double> ParseNumber(std::string_view text) {
  const bool plus = text.starts_with('+') && !text.starts_with("+-");
  const char* end = text.data() + text.size();
  double value = 0;
  const auto [stop, error] = std::from_chars(text.data() + plus, end, value);
  if (error == std::errc::invalid_argument || stop != end) {
    const bool comma = stop != end && *stop == ',';
    return BadInput("{} is not a number{}", Quoted(text),
                    comma ? "; write decimals with a point" : "");
  }
  if (error != std::errc()) return BadInput("{} is out of range", Quoted(text));
  if (!std::isfinite(value)) {
    return BadInput("{} is not a finite number", Quoted(text));
  }
  return value;
}

absl::StatusOr<int> ParseInteger(std::string_view text) {
  MP_ASSIGN_OR_RETURN(const double value, ParseNumber(text));
  if (value != std::floor(value)) {
    return BadInput("{} is not a whole number", Quoted(text));
  }
  if (std::abs(value) > std::numeric_limits<int>::max()) {
    return BadInput("{} is out of range", Quoted(text));
  }
  return static_cast<int>(value);
}

absl::StatusOr<double> DecimalMark::Parse(std::string_view text) {
  const auto* at = std::find_if(text.begin(), text.end(),
                                [](char c) { return c == '.' || c == ','; });
  if (at == text.end()) return ParseNumber(text);
  if (mark_ != 0 && mark_ != *at) {
    return BadInput(
        "{} has a '{}' where earlier numbers have a '{}'; use one "
        "decimal mark, and none between thousands",
        Quoted(text), *at, mark_);
  }
  mark_ = *at;
  if (mark_ == '.') return ParseNumber(text);
  std::string with_point(text);
  with_point[at - text.begin()] = '.';
  absl::StatusOr<double> value = ParseNumber(with_point);
  return value.ok() ? value : BadInput("{} is not a number", Quoted(text));
}

double Tidied(double value) {
  return std::abs(value) < kMillion ? std::rint(value * 1e9) / 1e9 : value;
}

double Shortest(float value) {
  for (const double scale : {1e2, 1e3, 1e4, 1e5, 1e6, 1e7}) {
    const double rounded = std::rint(value * scale) / scale;
    if (static_cast<float>(rounded) == value) return rounded;
  }
  return value;
}

void AppendExact(double value, std::string& out) {
  if (std::abs(value) < kMaxFixed) {
    const int64_t millionths = Millionths(value);
    if (static_cast<double>(millionths) / kMillion == value) {
      AppendMillionths(millionths, out);
      return;
    }
  }
  char buffer[32];
  out.append(buffer, std::to_chars(buffer, std::end(buffer), value).ptr);
}

void AppendDecimal(double value, std::string& out) {
  if (std::abs(value) < kMaxFixed) {
    AppendMillionths(Millionths(value), out);
  } else {
    out += fmt::format("{:.0f}", value);
  }
}

}  // namespace meltpath
