#include <cstddef>
#include <cstdint>

#include "tests/fuzz/plan_all.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  meltpath::test::PlanAnything({reinterpret_cast<const char*>(data), size});
  return 0;
}
