// The scan files that Meltpath writes, and what each can hold.

#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "common/formats/scan_header.h"

namespace meltpath {

// What a layer may have and a file may lack. Loss in plan.proto describes each.
enum class Aspect : uint8_t {
  kBeam,
  kUnpowered,
  kStandIn,
  kSpotSize,
  kFocus,
  kLasers,
  kPauses,
  kDelays,
  kDwell,
  kPoints,
  kHeights,
  kPlaces,
  kParts,
  kNames,
  kRoles,
  kSettings,
  kRecords,
  kHeader
};

class Aspects {
 public:
  constexpr Aspects(std::initializer_list<Aspect> aspects = {}) {
    for (const Aspect aspect : aspects) Add(aspect);
  }
  constexpr void Add(Aspect aspect) { bits_ |= 1U << static_cast<int>(aspect); }
  constexpr bool has(Aspect aspect) const {
    return (bits_ >> static_cast<int>(aspect) & 1) != 0;
  }

 private:
  unsigned bits_ = 0;
};

struct ScanFormat {
  enum class Family : uint8_t { kCli, kIlt, kTable, kOvf, kObp, kObf, kTrack };

  // As in PlanSpec.formats.
  std::string_view name;
  // What a plan calls it.
  std::string_view file;
  Family family;
  // Of any source. It holds more of a file in its own syntax.
  Aspects holds;
  CliEncoding encoding = CliEncoding::kText;

  // Whether a file is a header, layers and a footer, each made alone.
  bool in_pieces() const {
    return family != Family::kIlt && family != Family::kOvf &&
           family != Family::kObf;
  }
  bool file_per_layer() const { return family == Family::kObp; }
  // Whether it gives each exposure's time, rather than leave that to the
  // machine.
  bool timed() const {
    return holds.has(Aspect::kPauses) && family != Family::kOvf;
  }
  // That of `source` if it takes its directives, and otherwise none.
  Syntax SyntaxFor(const ScanSource& source) const;
};

std::span<const ScanFormat> AllScanFormats();
// Null for a name that is none of them.
const ScanFormat* FindScanFormat(std::string_view name);

// The layer as the format is to run it; or nothing, if that is the layer
// itself.
// - Without powers, lines at 0 W are left out, since the machine would fire
// them.
// - With times and one beam, lasers take turns, and what takes no time is left
// out.
// - A simulator's path has the build's top at z = 0, and time for recoating.
std::optional<ToolpathLayer> AsHeld(const ScanFormat& format,
                                    const ScanHeader& header,
                                    const ToolpathLayer& layer);

// How far below its true height a layer is written.
double LoweringMm(const ScanFormat& format, const ScanHeader& header);

}  // namespace meltpath
