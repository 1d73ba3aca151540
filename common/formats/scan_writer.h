// Writes layers in any of the scan formats.

#pragma once

#include <string>

#include "common/formats/layer_stream.h"
#include "common/formats/scan_format.h"

namespace meltpath {

// For a format that is written in pieces.
void AppendScanHeader(const ScanFormat& format, const ScanHeader& header,
                      std::string& out);
void AppendScanLayer(const ScanFormat& format, const ScanHeader& header,
                     const ToolpathLayer& layer, std::string& out);
std::string_view ScanFooter(const ScanFormat& format);

// For OVF and ILT, it goes through the layers more than once. INVALID_ARGUMENT
// for layers that the format cannot hold at all.
absl::Status WriteScanFile(const ScanFormat& format, const ScanHeader& header,
                           const LayerSource& layers, const WriteBytes& write);

// A whole file of one layer, in a format that is written in pieces. The layer
// replaces what `header` says of bounds and layers.
std::string ScanFileOf(const ScanFormat& format, ScanHeader header,
                       const ToolpathLayer& layer);

}  // namespace meltpath
