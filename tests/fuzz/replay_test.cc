#include <filesystem>

#include "tests/fuzz/parse_all.h"
#include "tests/fuzz/plan_all.h"
#include "tests/support/support.h"

namespace meltpath::test {
namespace {

int Parse(std::string_view bytes) {
  LLVMFuzzerTestOneInput(reinterpret_cast<const uint8_t*>(bytes.data()),
                         bytes.size());
  return ParsersThatAccepted();
}

// A file whose name starts with "found" once broke a parser. The others are
// sound.
TEST(FuzzSeedTest, EachIsReadAndNoCutOffCopyBreaksAParser) {
  int seeds = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(MELTPATH_FUZZ_SEEDS)) {
    SCOPED_TRACE(file.path());
    const std::string bytes = ReadFile(file.path());
    EXPECT_GE(Parse(bytes),
              file.path().filename().string().starts_with("found") ? 0 : 1);
    for (size_t size = 0; size < bytes.size(); size += 3)
      EXPECT_NO_THROW(Parse(bytes.substr(0, size)));
    ++seeds;
  }
  EXPECT_GT(seeds, 10);
}

TEST(FuzzSeedTest, NoneBreaksAPlan) {
  int planned = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(MELTPATH_FUZZ_SEEDS))
    EXPECT_NO_THROW(planned += PlanAnything(ReadFile(file.path())) ? 1 : 0)
        << file.path();
  EXPECT_GT(planned, 10);
}

}  // namespace
}  // namespace meltpath::test
