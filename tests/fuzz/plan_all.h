// Takes any bytes through a whole plan: reading, ordering, writing and reading
// back.

#pragma once

#include <string_view>

namespace meltpath::test {

// The options follow from the bytes. Returns whether the plan ended. Throws for
// any error that is not the input's fault, such as a file that does not read
// back.
bool PlanAnything(std::string_view bytes);

}  // namespace meltpath::test
