// Units, as files spell them.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace meltpath {

// The runs of letters and digits, in lower case and with "u" for "µ". Any of
// `joining` counts as a letter.
std::vector<std::string> WordsOf(std::string_view text,
                                 std::string_view joining = "");

// Each takes such a word, and is empty for one that is no unit of its kind.
std::optional<double> MmPer(std::string_view unit);
std::optional<double> SecondsPer(std::string_view unit);
std::optional<double> WattsPer(std::string_view unit);
// Of a speed such as "m/min".
std::optional<double> MmPerSecondPer(std::string_view unit);
bool IsUnit(std::string_view word);

// The unit of length that a title or a comment declares, as in "units: cm" or
// "coordinates in metres"; empty if it declares none. After "units:", it may be
// an unknown one.
std::string DeclaredLengthUnit(std::string_view title);

// Those of speed, time and power, as in "units: mm, W, mm/s" or "times in ms".
std::vector<std::string> DeclaredOtherUnits(std::string_view title);

}  // namespace meltpath
