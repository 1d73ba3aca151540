// CalculiX, as an independent judge.

#pragma once

#include <string>
#include <vector>

namespace meltpath::test {

// Runs `ccx` on a deck, and returns the rows of numbers under the last heading
// in its .dat file that starts with each of `headings`. Throws if it fails.
std::vector<std::vector<std::vector<double>>> RunCalculix(
    const std::string& deck, const std::vector<std::string>& headings);

}  // namespace meltpath::test
