// The scan files that Meltpath writes, and what each can hold.

#pragma once

#include <functional>
#include <set>
#include <string>
#include <string_view>

#include "common/formats/scan_file.h"
#include "common/formats/scan_header.h"

namespace meltpath {

// What a format has a place for, as bits.
enum Holds : unsigned {
  kHoldsBeam = 1,
  kHoldsSpotSize = 2,
  kHoldsPauses = 4,
  kHoldsParts = 8,
  kHoldsKinds = 16,
  kHoldsDwell = 32,
  kHoldsHeight = 64
};

struct FirstFormat {
  // As in PlanSpec.formats.
  std::string_view name;
  // What a plan calls it.
  std::string_view file;
  unsigned holds;
  // A file is its header, its layers and its footer, each made alone. These are
  // null for OVF, whose layers depend on those before.
  void (*append_header)(const ScanHeader& header, std::string& out);
  void (*append_layer)(const ScanHeader& header, const ToolpathLayer& layer,
                       std::string& out);
  std::string_view footer;

  bool file_per_layer() const { return (holds & kHoldsHeight) == 0; }
};

// Null for a name that is none of kFormatNames.
const FirstFormat* FindFirstFormat(std::string_view name);

using WriteBytes = std::function<absl::Status(std::string_view)>;
// Calls its argument with each layer, and stops at an error.
using PushedLayers = std::function<absl::Status(
    const std::function<absl::Status(const ToolpathLayer&)>&)>;

// For OVF, it goes through the layers twice.
absl::Status WriteFirstFormat(const FirstFormat& format,
                              const ScanHeader& header,
                              const PushedLayers& layers,
                              const WriteBytes& write);

// A whole file of one layer. Of `header`, only the parts' names and the beam's
// power count.
std::string FirstFileOf(const FirstFormat& format, ScanHeader header,
                        const ToolpathLayer& layer);

// Adds a sentence for each thing in `layer` that the format drops. `source` is
// the format that the layer was read from, or empty if it was hatched here.
void NoteLosses(const FirstFormat& format, const ToolpathLayer& layer,
                std::string_view source, std::set<std::string>& losses);

}  // namespace meltpath
