#include "common/formats/scan_format.h"

#include <algorithm>

#include "common/text/numbers.h"
#include "common/toolpath/timeline.h"

namespace meltpath {
namespace {

using Family = ScanFormat::Family;

constexpr Aspects kGeometry = {Aspect::kHeights, Aspect::kParts,
                               Aspect::kPoints};
constexpr Aspects kTracks = {Aspect::kBeam, Aspect::kPauses, Aspect::kDelays,
                             Aspect::kDwell, Aspect::kHeights};

constexpr Aspects With(Aspects aspects, std::initializer_list<Aspect> more) {
  for (const Aspect aspect : more) aspects.Add(aspect);
  return aspects;
}

constexpr ScanFormat kScanFormats[] = {
    {"cli", "plan.cli", Family::kCli,
     With(kGeometry, {Aspect::kBeam, Aspect::kFocus, Aspect::kLasers})},
    {"cli-plain", "plan-plain.cli", Family::kCli, kGeometry},
    {"cli-binary", "plan-binary.cli", Family::kCli, kGeometry,
     CliEncoding::kLong},
    {"cli-short", "plan-short.cli", Family::kCli, kGeometry,
     CliEncoding::kShort},
    {"ilt", "plan.ilt", Family::kIlt,
     With(kGeometry, {Aspect::kBeam, Aspect::kFocus})},
    {"csv", "path.csv", Family::kTable,
     With(kTracks, {Aspect::kSpotSize, Aspect::kLasers, Aspect::kPoints})},
    {"ovf", "plan.ovf", Family::kOvf,
     With(kTracks,
          {Aspect::kFocus, Aspect::kLasers, Aspect::kParts, Aspect::kPoints})},
    {"obp",
     "plan.obp",
     Family::kObp,
     {Aspect::kBeam, Aspect::kSpotSize, Aspect::kPauses, Aspect::kDelays,
      Aspect::kDwell}},
    {"obf", "plan.obf", Family::kObf, With(kTracks, {Aspect::kSpotSize})},
    {"3dthesis", "plan-3dthesis.txt", Family::kTrack, kTracks},
    {"additivefoam", "plan-additivefoam.txt", Family::kTrack, kTracks},
};

// Such a path has its own heights, and its own time between layers.
bool IsSimulatorPath(const ScanSource& source) {
  return source.format == "3dthesis" || source.format == "additivefoam" ||
         source.format == "adamantine";
}

// A shorter line is a spot, once a file has rounded it.
bool IsTooShort(const Exposure& e) {
  return HasLength(e) && Distance(e.from, e.to) < 1e-6;
}
bool TakesNoTime(const Exposure& e) {
  return e.duration_s < 1e-9 && (!HasLength(e) || IsTooShort(e));
}

void TakeTurns(ToolpathLayer& layer) {
  const std::vector<double> pauses_s = PausesOf(layer);
  layer.jump_mm_s = JumpSpeedMmS(layer);
  for (Exposure& e : layer.exposures) e.laser = 0;
  Retime(layer, pauses_s);
}

}  // namespace

Syntax ScanFormat::SyntaxFor(const ScanSource& source) const {
  const Syntax own =
      family == Family::kCli && holds.has(Aspect::kBeam) ? Syntax::kCli
      : family == Family::kIlt                           ? Syntax::kIlt
      : family == Family::kOvf                           ? Syntax::kOvf
      : family == Family::kObp || family == Family::kObf ? Syntax::kObp
                                                         : Syntax::kNone;
  return own == source.syntax ? own : Syntax::kNone;
}

std::span<const ScanFormat> AllScanFormats() { return kScanFormats; }

const ScanFormat* FindScanFormat(std::string_view name) {
  const auto* found = std::find_if(
      std::begin(kScanFormats), std::end(kScanFormats),
      [&](const ScanFormat& format) { return format.name == name; });
  return found == std::end(kScanFormats) ? nullptr : found;
}

double LoweringMm(const ScanFormat& format, const ScanHeader& header) {
  return format.family == Family::kTrack && !IsSimulatorPath(header.source)
             ? header.top_mm
             : 0;
}

std::optional<ToolpathLayer> AsHeld(const ScanFormat& format,
                                    const ScanHeader& header,
                                    const ToolpathLayer& layer) {
  const auto is_off = [](const Exposure& e) { return e.power_w == 0; };
  const bool drops =
      !format.holds.has(Aspect::kBeam) &&
      std::any_of(layer.exposures.begin(), layer.exposures.end(), is_off);
  const bool one_beam = format.timed() && !format.holds.has(Aspect::kLasers);
  if ((!drops && !one_beam) || format.SyntaxFor(header.source) != Syntax::kNone)
    return std::nullopt;
  ToolpathLayer held = layer;
  held.directives.clear();
  if (drops) {
    std::erase_if(held.exposures, is_off);
    return held;
  }
  if (HasSeveralLasers(held.exposures)) TakeTurns(held);
  std::erase_if(held.exposures, TakesNoTime);
  const bool recoats = format.family == Family::kTrack &&
                       !IsSimulatorPath(header.source) &&
                       layer.number > header.first_layer;
  for (Exposure& e : held.exposures) {
    if (IsTooShort(e)) e.to = e.from;
    if (recoats) e.start_s += header.recoat_s;
  }
  if (const double lowering_mm = LoweringMm(format, header); lowering_mm != 0)
    held.z_mm = Tidied(held.z_mm - lowering_mm);
  return held;
}

}  // namespace meltpath
