#pragma once

#include <cstddef>
#include <cstdint>

// Gives the bytes to every parser, and writes what reads as a toolpath in every
// format. NOLINTNEXTLINE(readability-identifier-naming): libFuzzer sets the
// name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

namespace meltpath::test {

// How many parsers took the last input without an error.
int ParsersThatAccepted();

}  // namespace meltpath::test
