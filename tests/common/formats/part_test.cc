#include "common/formats/part.h"

#include <random>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "tests/meshes/meshes.h"
#include "tests/support/support.h"

namespace meltpath {
namespace {

using test::BinaryStl;
using test::BoxMesh;
using test::IsBadInput;
using test::Must;
using test::TextStl;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

Mesh Brick() { return BoxMesh({1, 2, 3}, {11, 22, 33}); }

absl::StatusOr<Part> Load(const std::string& bytes, double mm_per_unit = 1) {
  return LoadPart("a.stl", SourceOf(bytes), mm_per_unit);
}

Part ExpectBrick(const std::string& bytes, const char* format) {
  Part part = Must(Load(bytes));
  EXPECT_EQ(part.format, format);
  EXPECT_EQ(part.triangles, 12);
  EXPECT_EQ(part.bounds.min, (Point3{1, 2, 3}));
  EXPECT_EQ(part.bounds.max, (Point3{11, 22, 33}));
  EXPECT_NEAR(part.volume_mm3, 6000, 1e-9);
  EXPECT_TRUE(part.watertight);
  return part;
}

TEST(LoadPart, ReadsBinaryWhateverItsHeaderSays) {
  std::string bytes = BinaryStl(Brick());
  EXPECT_THAT(ExpectBrick(bytes, "stl-binary").warnings, IsEmpty());
  bytes.replace(0, 80, "solid brick" + std::string(69, ' '));
  ExpectBrick(bytes, "stl-binary");
  EXPECT_THAT(
      ExpectBrick(bytes + std::string(340, '\0'), "stl-binary").warnings,
      ElementsAre(HasSubstr("Ignored 340 bytes")));
}

TEST(LoadPart, ReadsTextAsExportersWriteIt) {
  const std::string text = TextStl(Brick());
  const auto with = [&text](const char* from, const char* to) {
    return absl::StrReplaceAll(text, {{from, to}});
  };
  std::string utf16 = "\xFF\xFE";
  for (const char c : text) utf16 += {c, '\0'};
  for (const std::string& bytes :
       {text, "\xEF\xBB\xBF\n " + text, utf16, absl::AsciiStrToUpper(text),
        with("\n", "\r\n"), with("\n", "\r"), with("\n", " "), with(" ", "\t"),
        with(" test", ""), with("test", "facet of Geh\xE4use 2"),
        with("normal 0 0 0", "normal -1.#IND nan 0"),
        with(" 11 ", " +1.1E+001 "),
        with("endfacet\nfacet", "endfacet\nendsolid\nsolid b\nfacet"),
        text + std::string(9, '\0')}) {
    EXPECT_THAT(ExpectBrick(bytes, "stl-ascii").warnings, IsEmpty());
  }
}

TEST(LoadPart, RefusesWhatIsNoMesh) {
  EXPECT_TRUE(IsBadInput(Load(""), "a.stl: the file is empty"));
  EXPECT_TRUE(IsBadInput(Load(" \n"), "no triangles"));
  EXPECT_TRUE(IsBadInput(Load("solid a\nendsolid a\n"), "no triangles"));
  EXPECT_TRUE(IsBadInput(Load(BinaryStl({})), "no triangles"));
  EXPECT_TRUE(IsBadInput(Load("<html>Not found</html>"), "not an STL mesh"));
  EXPECT_TRUE(IsBadInput(Load("PK\3\4 and so on"), "ZIP"));
  EXPECT_TRUE(IsBadInput(Load("\1" + std::string(999, '\xFF')), "not an STL"));
}

TEST(LoadPart, RefusesAFileCutOffAnywhere) {
  const std::string binary = BinaryStl(Brick());
  for (size_t size = 40; size < binary.size(); ++size) {
    ASSERT_TRUE(IsBadInput(Load(binary.substr(0, size)), "cut off")) << size;
  }
  const std::string text = TextStl(Brick());
  for (size_t size = 5; size < text.rfind("endsolid") + 8; ++size) {
    ASSERT_TRUE(IsBadInput(Load(text.substr(0, size)), "cut off")) << size;
  }
}

TEST(LoadPart, RefusesACountThatLeavesTrianglesOut) {
  std::string bytes = BinaryStl(Brick());
  bytes[80] = 10;
  EXPECT_TRUE(IsBadInput(Load(bytes), "100 more bytes"));
}

TEST(LoadPart, NamesThePlaceOfABadCoordinate) {
  Mesh mesh = Brick();
  mesh.vertices[4].y = std::nan("");
  EXPECT_TRUE(IsBadInput(Load(BinaryStl(mesh)),
                         "a.stl: triangle 2: a coordinate is NaN"));
  EXPECT_TRUE(IsBadInput(Load(TextStl(mesh)),
                         "a.stl: line 13: \"nan\" is not a finite number"));
}

TEST(LoadPart, RefusesFlatAndOversizedMeshes) {
  const auto load_box = [](Point3 min, Point3 max) {
    return Load(TextStl(BoxMesh(min, max)));
  };
  EXPECT_TRUE(IsBadInput(load_box({0, 0, 0}, {9, 9, 0}), "flat"));
  EXPECT_TRUE(IsBadInput(load_box({1, 1, 1}, {1, 1, 1}), "flat"));
  const Mesh slanted{{{9, 0, 0}, {0, 9, 0}, {0, 0, 9}}, {{0, 1, 2}}};
  EXPECT_TRUE(IsBadInput(Load(BinaryStl(slanted)), "no volume"));
  EXPECT_TRUE(IsBadInput(load_box({0, 0, 0}, {9, 9, 1e300}), "limit is 2000"));
  EXPECT_TRUE(IsBadInput(load_box({2e4, 0, 0}, {20009, 9, 9}), "origin"));
  EXPECT_OK(load_box({0, 0, 0}, {200, 200, 0.02}));
}

TEST(LoadPart, DoubtsUnlikelyUnits) {
  const auto cube = [](double side) {
    return BinaryStl(BoxMesh({0, 0, 0}, {side, side, side}));
  };
  EXPECT_THAT(Must(Load(cube(2))).warnings,
              ElementsAre(AllOf(HasSubstr("--units inch"),
                                Not(HasSubstr("in metres")))));
  EXPECT_THAT(Must(Load(cube(0.02))).warnings,
              ElementsAre(HasSubstr("in metres")));
  const Part scaled = Must(Load(cube(2), kMmPerInch));
  EXPECT_EQ(scaled.bounds.max.z, 50.8);
  EXPECT_THAT(scaled.warnings, IsEmpty());
  EXPECT_THAT(Must(Load(cube(50), kMmPerInch)).warnings,
              ElementsAre(HasSubstr("--units mm")));
  EXPECT_TRUE(IsBadInput(Load(cube(100), kMmPerInch), "--units mm"));
}

TEST(LoadPart, WarnsOfRepairs) {
  Mesh mesh = Brick();
  mesh.triangles.pop_back();
  std::swap(mesh.triangles[0][0], mesh.triangles[0][1]);
  const Part part = Must(Load(BinaryStl(mesh)));
  EXPECT_FALSE(part.watertight);
  EXPECT_THAT(part.warnings, ElementsAre(HasSubstr("1 flipped triangle "),
                                         HasSubstr("3 open edges")));
}

TEST(LoadPart, ReadsOrRefusesADamagedFile) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 4000; ++trial) {
    std::string bytes = trial % 2 == 0 ? BinaryStl(Brick()) : TextStl(Brick());
    for (int i = 0; i <= trial % 5; ++i) {
      bytes[random() % bytes.size()] = static_cast<char>(random());
    }
    const absl::StatusOr<Part> part = Load(bytes);
    ASSERT_TRUE(part.ok() ? part->volume_mm3 > 0
                          : !!IsBadInput(part, "a.stl: "));
  }
}

}  // namespace
}  // namespace meltpath
