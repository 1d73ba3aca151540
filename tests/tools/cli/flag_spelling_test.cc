#include "tools/cli/flag_spelling.h"

#include "tests/support/support.h"

namespace meltpath::cli {
namespace {

std::string Spelt(std::string_view message) {
  FlagSpelling spelling;
  spelling.AddField("power_w", "--power-w");
  spelling.AddField("more_parts", "--part");
  spelling.AddField("supports", "--support");
  spelling.AddField("units", "--units");
  spelling.AddOwnText("in/at power_w 9.stl");
  spelling.AddFileOfFields("spec.json");
  return spelling.Apply(message);
}

TEST(FlagSpellingTest, FieldsBecomeFlags) {
  EXPECT_EQ(Spelt("a.stl: layer 3: power_w is 0; set power_w."),
            "a.stl: layer 3: --power-w is 0; set --power-w.");
  EXPECT_EQ(Spelt("--power-w: power_w is 0"), "--power-w is 0");
  EXPECT_EQ(Spelt("line 2: it is \"a\"b\" (power_w)"),
            "line 2: it is \"a\"b\" (--power-w)");
  EXPECT_EQ(Spelt("without more_parts or supports"),
            "without --part or --support");
  EXPECT_EQ(Spelt("units has no effect"), "--units has no effect");
}

TEST(FlagSpellingTest, OtherTextStays) {
  for (const char* message :
       {"check the units", "The part needs supports", "max_power_w is 1",
        "power_w.csv and out/power_w are missing", "at power_w 9.stl: empty",
        "\"a power_w b\" is unknown", "a.csv: line 2: power_w is 0",
        "it lacks column power_w; it should be x,power_w,y",
        "spec.json: units is 3; see power_w"}) {
    EXPECT_EQ(Spelt(message), message);
  }
}

}  // namespace
}  // namespace meltpath::cli
