#include <rapidcheck.h>

#include "absl/strings/str_replace.h"
#include "common/formats/cli_writer.h"
#include "common/formats/path_csv.h"
#include "tests/support/support.h"

namespace meltpath {
namespace {

using test::IsBadInput;
using test::Must;
using testing::HasSubstr;

// Appends marks from each point to the next.
void Mark(ToolpathLayer& layer, int feature, ExposureKind kind,
          const std::vector<Point>& points, double power_w = 200,
          double speed_mm_s = 1200) {
  for (size_t i = 1; i < points.size(); ++i) {
    layer.exposures.push_back(
        {feature, kind, points[i - 1], points[i], 1.0 * layer.exposures.size(),
         Distance(points[i - 1], points[i]) / speed_mm_s, power_w, 0.03});
  }
}

TEST(Cli, WritesAWholeFile) {
  ToolpathLayer layer{3, 3 * 0.05, {}};
  Mark(layer, 1, ExposureKind::kHatch, {{0, 0}, {1.5, 0.0001}, {-2, 7}});
  Mark(layer, 0, ExposureKind::kHatch, {{3, 3}, {4, 4}});
  Mark(layer, 2, ExposureKind::kContour, {{0, 0}, {9, 0}, {0, 9}, {0, 0}});
  Mark(layer, 3, ExposureKind::kContour, {{1, 1}, {1, 2}, {2, 1}, {1, 1}});
  Mark(layer, 4, ExposureKind::kContour, {{5, 5}, {6, 5}});
  std::string out;
  const ScanHeader header{{{1, "part.stl"}}, {{-2, 0, 0}, {9, 9, 0.2}}, 2};
  AppendCliHeader({.beam = true}, header, out);
  AppendCliLayer({.beam = true}, header, layer, out);
  AppendCliLayer({.beam = true}, header, {4, 0.2, {}}, out);
  out += kCliFooter;
  EXPECT_EQ(out, R"($$HEADERSTART
$$ASCII
$$UNITS/1
$$VERSION/200
$$LABEL/1,"part.stl"
$$DIMENSION/-2,0,0,9,9,0.2
$$LAYERS/2
$$HEADEREND
$$GEOMETRYSTART
$$LAYER/0.15
$$POWER/200
$$SPEED/1200
$$HATCHES/1,2,0,0,1.5,0.0001,1.5,0.0001,-2,7
$$HATCHES/1,1,3,3,4,4
$$POLYLINE/1,1,4,0,0,9,0,0,9,0,0
$$POLYLINE/1,0,4,1,1,1,2,2,1,1,1
$$POLYLINE/1,2,2,5,5,6,5
$$LAYER/0.2
$$GEOMETRYEND
)");
}

TEST(Cli, SplitsAFeatureWhereTheBeamChanges) {
  ToolpathLayer layer{1, 1, {}};
  Mark(layer, 0, ExposureKind::kHatch, {{0, 0}, {1, 0}});
  Mark(layer, 0, ExposureKind::kHatch, {{1, 0}, {2, 0}}, 150);
  Mark(layer, 0, ExposureKind::kHatch, {{2, 0}, {3, 0}}, 150, 812.5);
  std::string out;
  AppendCliLayer({.beam = true}, {}, layer, out);
  EXPECT_EQ(out,
            "$$LAYER/1\n$$POWER/200\n$$SPEED/1200\n$$HATCHES/1,1,0,0,1,0\n"
            "$$POWER/150\n$$HATCHES/1,1,1,0,2,0\n"
            "$$SPEED/812.5\n$$HATCHES/1,1,2,0,3,0\n");
}

TEST(Cli, NoLabelBreaksTheSyntax) {
  std::string out;
  AppendCliHeader({}, {{{1, "a\",\n$$POWER/9//ä"}}}, out);
  EXPECT_THAT(out, HasSubstr("\n$$LABEL/1,\"a_____POWER/9/_ä\"\n"));
}

absl::StatusOr<std::vector<ToolpathLayer>> ReadAll(const std::string& name,
                                                   std::string_view bytes) {
  std::vector<ToolpathLayer> layers;
  const auto facts = ReadScanFile(
      name, SourceOf(bytes), {200, 1200, 0.03, 5000}, [&](ToolpathLayer layer) {
        layers.push_back(std::move(layer));
        return true;
      });
  if (!facts.ok()) return facts.status();
  return layers;
}

TEST(PathCsv, ReadsBackExactlyWhatWasWritten) {
  const auto property = [](const std::vector<std::array<double, 8>>& rows) {
    std::vector<ToolpathLayer> layers = {{2, 3 * 0.05, {}}, {7, 0.35, {}}};
    std::string text;
    AppendPathCsvHeader(text);
    for (ToolpathLayer& layer : layers) {
      Mark(layer, 0, ExposureKind::kHatch, {{0, 0}, {1, 1}});
      double now_s = 1;
      for (auto r : rows) {
        for (double& value : r) value = std::sin(value);
        const int n = static_cast<int>(layer.exposures.size());
        const double seconds = std::abs(r[5]) + 1e-6;
        now_s += std::abs(r[4]);
        layer.exposures.push_back({n / 3, static_cast<ExposureKind>(n / 2 % 5),
                                   Point{r[0], r[1]}, Point{r[2], r[3]}, now_s,
                                   seconds, std::abs(r[6]),
                                   std::abs(r[7]) + 0.001});
        now_s += seconds;
      }
      AppendPathCsvLayer(layer, text);
    }
    return Must(ReadAll("path.csv", text)) == layers;
  };
  rc::detail::TestParams params;
  params.seed = 1;
  const rc::detail::TestResult result =
      rc::detail::checkTestable(property, rc::detail::TestMetadata{}, params);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>());
}

constexpr const char* kTable =
    "layer,z_mm,feature,kind,x0_mm,y0_mm,x1_mm,y1_mm,start_s,duration_s,"
    "power_w,sigma_mm\n"
    "2,0.1,0,hatch,0,0,6,0,0,0.005,200,0.03\n"
    "2,0.1,1,contour,6,0,6,6,1,0.005,200,0.03\n";

absl::StatusOr<std::vector<ToolpathLayer>> ReadTableWith(const char* from,
                                                         const char* to) {
  return ReadAll("p.csv", absl::StrReplaceAll(kTable, {{from, to}}));
}

TEST(PathCsv, HasTheDocumentedLayout) {
  ToolpathLayer layer{2, 0.1, {}};
  Mark(layer, 0, ExposureKind::kHatch, {{0, 0}, {6, 0}});
  Mark(layer, 1, ExposureKind::kContour, {{6, 0}, {6, 6}});
  std::string text;
  AppendPathCsvHeader(text);
  AppendPathCsvLayer(layer, text);
  EXPECT_EQ(text, kTable);
}

TEST(PathCsv, ReadsWhatASpreadsheetSaved) {
  const auto expected = Must(ReadAll("p.csv", kTable));
  EXPECT_TRUE(Must(ReadTableWith("\n", "\r\n,,,\r\n")) == expected);
  EXPECT_TRUE(Must(ReadTableWith("\n", ",note\n")) == expected);
  EXPECT_TRUE(Must(ReadTableWith("layer", "\xEF\xBB\xBF\"Layer\"")) ==
              expected);
  EXPECT_TRUE(Must(ReadTableWith(",", " , ")) == expected);
  EXPECT_TRUE(Must(ReadTableWith(",", ";")) == expected);
}

TEST(PathCsv, NamesTheLineAndTheCause) {
  EXPECT_TRUE(IsBadInput(ReadAll("p.csv", ""), "p.csv: the file is empty"));
  EXPECT_TRUE(IsBadInput(ReadTableWith("x1_mm", "x1"), "lacks column x1_mm"));
  EXPECT_TRUE(IsBadInput(ReadTableWith("x1_mm", "x0_mm"), "x0_mm twice"));
  EXPECT_TRUE(IsBadInput(ReadTableWith("contour,", ""), "line 3: 11 fields"));
  EXPECT_TRUE(
      IsBadInput(ReadTableWith("contour", "skin"), "line 3: kind: \"skin\""));
  EXPECT_TRUE(
      IsBadInput(ReadTableWith("200", "nan"), "p.csv: line 2: power_w"));
  EXPECT_TRUE(IsBadInput(ReadTableWith("200", "-1"), "power_w is -1"));
  EXPECT_TRUE(
      IsBadInput(ReadTableWith("2,0.1,0", "0,0.1,0"), "layer: 0 is below 1"));
  EXPECT_TRUE(IsBadInput(ReadTableWith("2,0.1,1", "1,0.1,1"), "must ascend"));
  EXPECT_TRUE(IsBadInput(ReadTableWith("2,0.1,1", "2,0.2,1"), "z_mm is 0.2"));
  EXPECT_TRUE(IsBadInput(ReadTableWith("6,6,1", "6,6,0.001"), "time order"));
}

}  // namespace
}  // namespace meltpath
