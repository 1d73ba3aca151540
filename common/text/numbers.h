// Numbers to and from text, the same under every locale.

#pragma once

#include <string>
#include <string_view>

#include "common/base/status.h"

namespace meltpath {

// Reads all of `text` as a finite number such as "-1", "+.5" or "2.5E+003".
// The error quotes the text; the caller adds the place.
absl::StatusOr<double> ParseNumber(std::string_view text);

// As above, for a whole number that fits an int.
absl::StatusOr<int> ParseInteger(std::string_view text);

// Reads the numbers of one file, with a decimal point or a decimal comma. A
// file that has both may use either to group thousands, and is refused.
class DecimalMark {
 public:
  absl::StatusOr<double> Parse(std::string_view text);

 private:
  // 0 until a number has shown it.
  char mark_ = 0;
};

// To nine decimals, which takes away what a change of units has added.
double Tidied(double value);

// The short decimal that a float was meant to be, if there is one.
double Shortest(float value);

// Appends the fewest digits that ParseNumber() turns back into `value`.
void AppendExact(double value, std::string& out);

// Appends `value` to six decimals, with no exponent and no trailing zeros.
void AppendDecimal(double value, std::string& out);

}  // namespace meltpath
