#include "common/formats/read_back.h"

#include "common/formats/losses.h"
#include "common/formats/scan_writer.h"
#include "common/formats/settings.h"
#include "common/toolpath/timeline.h"
#include "tests/support/support.h"

namespace meltpath {
namespace {

// Two parts, each with a laser, a beam and a focus of its own.
ToolpathLayer RichLayer() {
  ToolpathLayer layer{.number = 1, .z_mm = 0.05, .jump_mm_s = 5000};
  for (int i = 0; i < 4; ++i) {
    layer.exposures.push_back({.feature = i / 2,
                               .from = {0, 1.0 * i},
                               .to = {8, 1.0 * i},
                               .duration_s = 0.008,
                               .power_w = i < 2 ? 100.0 : 150.0,
                               .sigma_mm = 0.03,
                               .style = i / 2,
                               .laser = i / 2});
  }
  layer.styles = {{.part = 1, .settings = {{kFocusSetting, "0"}}},
                  {.part = 2, .settings = {{kFocusSetting, "2"}}}};
  Retime(layer, std::vector<double>{0, 0.5, 0, 0});
  return layer;
}

ScanHeader RichHeader() {
  ScanHeader header{.source = {.format = "other",
                               .gives_power = true,
                               .gives_speed = true,
                               .has_lasers = true,
                               .several_parts = true}};
  header.Add(RichLayer());
  return header;
}

absl::Status WriteAndVerify(const ScanFormat& format,
                            const ToolpathLayer& written,
                            const ToolpathLayer& meant) {
  std::string file;
  MP_RETURN_IF_ERROR(WriteScanFile(format, RichHeader(), OnlyLayer(written),
                                   [&](std::string_view bytes) {
                                     file += bytes;
                                     return absl::OkStatus();
                                   }));
  return VerifyWritten(format, RichHeader(), OnlyLayer(meant), SourceOf(file));
}

TEST(ReadBackTest, NoticesEveryChangeThatIsNoNamedLoss) {
  struct Fault {
    // Of which the loss excuses it. No format here loses places.
    Aspect aspect;
    void (*spoil)(ToolpathLayer&);
  };
  const Fault faults[] = {
      {Aspect::kPlaces,
       [](ToolpathLayer& layer) {
         layer.exposures[3].from.y = layer.exposures[3].to.y = 3.01;
       }},
      {Aspect::kPlaces,
       [](ToolpathLayer& layer) { layer.exposures.pop_back(); }},
      {Aspect::kHeights, [](ToolpathLayer& layer) { layer.z_mm = 0.06; }},
      {Aspect::kBeam,
       [](ToolpathLayer& layer) { layer.exposures[3].power_w += 0.01; }},
      {Aspect::kBeam,
       [](ToolpathLayer& layer) { layer.exposures[3].duration_s *= 1.001; }},
      {Aspect::kFocus,
       [](ToolpathLayer& layer) {
         layer.styles[0].settings[kFocusSetting] = "2";
       }},
      {Aspect::kLasers,
       [](ToolpathLayer& layer) {
         layer.exposures[2].laser = layer.exposures[3].laser = 2;
       }},
      {Aspect::kPauses,
       [](ToolpathLayer& layer) { layer.exposures[1].start_s -= 0.1; }},
      {Aspect::kParts, [](ToolpathLayer& layer) { layer.styles[1].part = 1; }}};
  const ToolpathLayer meant = RichLayer();
  for (const ScanFormat& format : AllScanFormats()) {
    SCOPED_TRACE(format.name);
    ASSERT_OK(WriteAndVerify(format, meant, meant));
    std::set<Loss> losses = LossesOf(format, RichHeader());
    losses.merge(LossesOf(format, RichHeader(), meant));
    for (const Fault& fault : faults) {
      // A Freemelt build has only the steps between heights.
      if (format.name == "obf" && fault.aspect == Aspect::kHeights) continue;
      ToolpathLayer spoiled = meant;
      fault.spoil(spoiled);
      const bool named =
          std::any_of(losses.begin(), losses.end(), [&](const Loss& loss) {
            return loss.what == fault.aspect && !loss.harmless;
          });
      EXPECT_EQ(absl::IsInternal(WriteAndVerify(format, spoiled, meant)),
                !named)
          << NameOf(fault.aspect);
    }
  }
}

TEST(ReadBackTest, NoticesASettingThatReachesTheNextLayer) {
  ToolpathLayer second = RichLayer();
  second.number = 2;
  second.styles[0].settings.clear();
  const ScanFormat& cli = *FindScanFormat("cli");
  const LayerSource layers = [&] {
    return [&, given = 0]() mutable {
      return ++given > 2 ? std::nullopt
                         : std::optional(given == 1 ? RichLayer() : second);
    };
  };
  std::string file;
  ASSERT_OK(
      WriteScanFile(cli, RichHeader(), layers, [&](std::string_view bytes) {
        file += bytes;
        return absl::OkStatus();
      }));
  EXPECT_TRUE(
      test::FailsWith(VerifyWritten(cli, RichHeader(), layers, SourceOf(file)),
                      absl::StatusCode::kInternal,
                      "in layer 2, the focus of vector 1 differs"));
}

}  // namespace
}  // namespace meltpath
