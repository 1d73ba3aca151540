#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>

#include <cstring>

#include "common/formats/probes_csv.h"
#include "common/formats/scan_file.h"
#include "common/formats/vti_writer.h"
#include "tests/support/support.h"

namespace meltpath {
namespace {

using test::IsBadInput;
using test::Must;
using testing::ElementsAre;
using testing::HasSubstr;

struct Scan {
  ScanFacts facts;
  std::vector<ToolpathLayer> layers;
};

absl::StatusOr<Scan> Read(std::string_view bytes,
                          const ScanDefaults& defaults = {100, 500, 0.04,
                                                          1000}) {
  Scan scan;
  auto facts =
      ReadScanFile("in", SourceOf(bytes), defaults, [&](ToolpathLayer layer) {
        scan.layers.push_back(std::move(layer));
        return true;
      });
  if (!facts.ok()) return facts.status();
  scan.facts = *facts;
  return scan;
}

absl::StatusOr<Scan> ReadWith(const char* text, const char* from,
                              const char* to) {
  return Read(absl::StrReplaceAll(text, {{from, to}}));
}

constexpr char kCli[] =
    "// $$ASCII is next "
    "//\n$$HEADERSTART\n$$ASCII\n$$UNITS/.5\n$$USERDATA/a,11,$$HEADEREND\n"
    "$$HEADEREND$$GEOMETRYSTART\n$$LAYER/0\n$$LAYER/0.2\n"
    "$$HATCHES/1,2,0,0,2,0, // back // 2,2,0,2\n$$FOCUS/3\n"
    "$$POWER/300\n$$SPEED/250\n$$POWERS/1,50\n$$POLYLINE/"
    "1,1,3,0,2,0,4,\n0,2\n$$GEOMETRYEND\n";

TEST(CliReader, PutsRecordsOnTheClock) {
  const Scan scan = Must(Read(kCli));
  ASSERT_EQ(scan.layers.size(), 2);
  EXPECT_EQ(scan.layers[1].z_mm, 0.1);
  constexpr auto kHatch = ExposureKind::kHatch;
  constexpr auto kContour = ExposureKind::kContour;
  EXPECT_THAT(
      scan.layers[1].exposures,
      ElementsAre(
          Exposure{0, kHatch, {0, 0}, {1, 0}, 0, 0.002, 100, 0.04},
          Exposure{0, kHatch, {1, 1}, {0, 1}, 0.003, 0.002, 100, 0.04},
          Exposure{1, kContour, {0, 1}, {0, 2}, 0.005, 0.004, 300, 0.04, 1},
          Exposure{
              1, kContour, {0, 2}, {0, 1}, 0.005 + 0.004, 0.004, 50, 0.04, 1}));
  EXPECT_EQ(scan.layers[1].styles[1].settings.at("focus shift"), "3");
  EXPECT_THAT(Must(ReadWith(kCli, "FOCUS", "SPOTSIZE")).facts.warnings,
              ElementsAre(HasSubstr("does not model: the command $$SPOTSIZE")));
}

TEST(CliReader, NamesTheLineAndTheCause) {
  EXPECT_TRUE(IsBadInput(ReadWith(kCli, "SPEED/250", "SPEED/0"),
                         "in: line 12: $$SPEED: the speed is 0"));
  EXPECT_TRUE(IsBadInput(ReadWith(kCli, "HATCHES/1,2", "HATCHES/1,3"),
                         "declares 12 coordinates, and has 8"));
  EXPECT_TRUE(
      IsBadInput(ReadWith(kCli, "0,4,", "0,nan,"), "line 14: $$POLYLINE"));
  EXPECT_TRUE(IsBadInput(ReadWith(kCli, "$$GEOMETRYEND", ""), "cut off"));
  EXPECT_TRUE(IsBadInput(ReadWith(kCli, "$$UNITS/.5", ""), "no $$UNITS"));
  EXPECT_TRUE(IsBadInput(Read("solid a\nfacet"), "not a toolpath"));
}

template <typename T>
std::string Bytes(std::initializer_list<T> values) {
  return {reinterpret_cast<const char*>(values.begin()),
          values.size() * sizeof(T)};
}

TEST(CliReader, ReadsLongAndShortBinaryRecords) {
  const std::string file =
      "$$HEADERSTART\n$$BINARY\n$$UNITS/0.5\n$$DIMENSION/"
      "-1,0,0,1,1,1\n$$HEADEREND" +
      Bytes<int16_t>({128, 1, 131, 1, 1, -2, 0, 2, 0, 127}) +
      Bytes<float>({2}) + Bytes<int16_t>({130}) + Bytes<int32_t>({1, 2, 2}) +
      Bytes<float>({0, 0, 0, 3});
  const Scan scan = Must(Read(file));
  ASSERT_EQ(scan.layers.size(), 2);
  EXPECT_EQ(scan.layers[0].exposures.at(0).from, (Point{-1, 0}));
  EXPECT_EQ(scan.layers[1].exposures.at(0).to, (Point{0, 1.5}));
  EXPECT_EQ(scan.layers[1].z_mm, 1);
  for (size_t cut = 1; cut < 30; ++cut) {
    EXPECT_TRUE(IsBadInput(Read(file.substr(0, file.size() - cut)), "cut off"))
        << cut;
  }
}

constexpr char kThesis[] =
    "Mode\tX(mm)\tY(mm)\tZ(mm)\tPmod\tTime(s)\r\n1 1 0 0 0 0.5\r\n0 3 0 0 0.5 "
    "1\r\n"
    "0 3 4 0 0 2\r\n1 5 5 0 1 0.25\r\n1 5 5 0.1 0 1\r\n0 6 5 0.1 1 1\r\n\r\n";

TEST(TrackFile, ReadsLinesSpotsPausesAndLayers) {
  const Scan scan = Must(Read(kThesis));
  ASSERT_EQ(scan.layers.size(), 2);
  EXPECT_THAT(
      scan.layers[0].exposures,
      ElementsAre(
          Exposure{
              0, ExposureKind::kHatch, {1, 0}, {3, 0}, 0.5, 0.002, 50, 0.04},
          Exposure{
              1, ExposureKind::kSpot, {5, 5}, {5, 5}, 0.504, 0.25, 100, 0.04}));
  EXPECT_NEAR(scan.layers[1].exposures.at(0).start_s, 1, 1e-12);
}

TEST(TrackFile, TheHeaderOrTheUserGivesTheUnits) {
  const Scan foam =
      Must(Read("Mode X(m) Y(m) Z(m) Power(W) tParam\n0 0.002 0 0 350 0.5\n"));
  EXPECT_THAT(
      foam.layers.at(0).exposures,
      ElementsAre(Exposure{
          0, ExposureKind::kHatch, {0, 0}, {2, 0}, 0, 0.004, 350, 0.04}));
  EXPECT_THAT(foam.facts.warnings,
              ElementsAre(HasSubstr("starts at the origin")));
  const char* bare = "mode x y z p t\n0 0.002 0 0 350 0.5\n";
  EXPECT_TRUE(IsBadInput(Read(bare), "name one in path_format"));
  EXPECT_TRUE(Must(Read(bare, {100, 500, 0.04, 0, "additivefoam"})).layers ==
              foam.layers);
}

TEST(TrackFile, NamesTheLineAndTheCause) {
  EXPECT_TRUE(IsBadInput(ReadWith(kThesis, "0.5 1\r", "0.5 0\r"),
                         "in: line 3: the speed is 0"));
  EXPECT_TRUE(
      IsBadInput(ReadWith(kThesis, "0.25", "-1"), "line 5: the time is -1"));
  EXPECT_TRUE(IsBadInput(ReadWith(kThesis, "3 4", "3 NaN"), "line 4"));
  EXPECT_TRUE(IsBadInput(ReadWith(kThesis, "3 4", "3"), "line 4: 5 numbers"));
}

TEST(ScanFile, TheCorpusHasItsMeasuredLengths) {
  if (!test::Corpus()) GTEST_SKIP() << "MELTPATH_CORPUS is not set";
  for (const auto& [file, length_mm] :
       {std::pair{"cli/t_supported_ascii.cli", 412.80},
        {"cli/lgpl/cylinder_binary_short_signed.cli", 503.14},
        {"cli/lgpl/frustum_hatches_ascii.cli", 4997.22 + 40300.74},
        {"cli/lgpl/box_power_speed_ascii.cli", 63066.87},
        {"cli/lgpl/gyroplane_binary_long.cli", 1764.80},
        {"path/3dthesis_snapshot.txt", 6.0},
        {"path/peregrine_p5_layer50.txt", 1784.179},
        {"path/additivefoam_layer.txt", 2022.386}}) {
    double sum_mm = 0;
    const Scan scan = Must(Read(test::ReadFile(*test::Corpus() / file)));
    for (const ToolpathLayer& layer : scan.layers) {
      for (const Exposure& e : layer.exposures)
        sum_mm += Distance(e.from, e.to);
    }
    EXPECT_NEAR(sum_mm, length_mm, 0.02) << file;
  }
}

TEST(ProbesCsv, ReadsWhatSpreadsheetsSave) {
  for (const char* text :
       {"x_mm,y_mm,depth_mm,t_s\n1.5,2,0,0.25\n",
        "Run 7\n\nT_S;note;X_mm;y_mm;depth_mm;\n0,25;\"a;b\";1,5;2;0\n;;;\n",
        "x_mm\ty_mm\tdepth_mm\tt_s\r1.5\t2\t0\t2.5E-1"}) {
    EXPECT_THAT(Must(ReadProbesCsv("p", text)),
                ElementsAre(Probe{1.5, 2, 0, 0.25}))
        << text;
  }
  EXPECT_TRUE(
      IsBadInput(ReadProbesCsv("p", "x_mm;y_mm;depth_mm;t_s\n1,5;1.234;0;0"),
                 "p: line 2: y_mm"));
  EXPECT_TRUE(IsBadInput(
      ReadProbesCsv("p", "x_mm,y_mm,depth_mm,t_s\n1,5,2,0,0"), "5 fields"));
  EXPECT_TRUE(
      IsBadInput(ReadProbesCsv("p", "1,2,0,0\n"), "there is no header"));
}

TEST(VtiWriter, ChunksDoNotShowInTheFile) {
  const std::vector<float> values = {1, 2, 3, 4, 5, 6};
  VtiWriter writer({-1, 2, 0.5, 3, 1, 2});
  std::string text;
  writer.StartArray("a", text);
  writer.AddValues(std::span(values).first(1), text);
  writer.AddValues(std::span(values).subspan(1), text);
  writer.Finish(text);
  EXPECT_THAT(
      text,
      HasSubstr(
          R"(WholeExtent="0 2 0 0 0 1" Origin="-1 2 -0.5" Spacing="0.5 0.5 0.5")"));
  EXPECT_THAT(text,
              HasSubstr('>' +
                        absl::Base64Escape(Bytes<uint64_t>({24}) +
                                           Bytes<float>({1, 2, 3, 4, 5, 6})) +
                        '<'));
}

}  // namespace
}  // namespace meltpath
