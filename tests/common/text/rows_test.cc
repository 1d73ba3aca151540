#include "common/text/rows.h"

#include "common/text/units.h"
#include "tests/support/support.h"

namespace meltpath {
namespace {

TEST(IsRowOfNumbers, KnowsRowsWithNotesLabelsAndDamage) {
  for (const char* row :
       {"0 0 0 # base", "0,0,0,the first node", "0 0 0 ; base", "node A 1 2 3",
        "1 2", "7", "0 O 0", "(1, 2, 3)", "1mm 2mm 3mm", "nan nan nan",
        "\"1\";\"2\";\"3\"", "1|2|3", "#N/A,0,0"}) {
    EXPECT_TRUE(IsRowOfNumbers(row, 3)) << row;
  }
  for (const char* title :
       {"x y z", "Run 7", "Exported 2024-05-01 12:30", "2 layers at 200 W",
        "Part 7 of 9", "# 1 2 3", ""}) {
    EXPECT_FALSE(IsRowOfNumbers(title, 3)) << title;
  }
}

TEST(Units, AreKnownByTheirNames) {
  EXPECT_EQ(MmPer(WordsOf("µm")[0]), 0.001);
  EXPECT_EQ(MmPer("metres"), 1000);
  EXPECT_EQ(MmPer("ms"), std::nullopt);
  EXPECT_EQ(MmPerSecondPer("m/min"), 1000.0 / 60);
}

TEST(DeclaredLengthUnit, TakesOnlyWhatIsSaidOfTheCoordinates) {
  EXPECT_EQ(DeclaredLengthUnit("# File units = inches"), "inches");
  EXPECT_EQ(DeclaredLengthUnit("Coordinates are in cm"), "cm");
  EXPECT_EQ(DeclaredLengthUnit("UNITS=in"), "in");
  for (const char* title :
       {"Layers of 50 um", "Nodes every 2 cm", "Nodes in order", "Units: m/s",
        "Nodes of the foot", "Made by M. Ft"}) {
    EXPECT_EQ(DeclaredLengthUnit(title), "") << title;
  }
}

}  // namespace
}  // namespace meltpath
