// Freemelt's Open Build File 3.0: a ZIP of Open Beam Path layers, with their
// list and the script that runs them.

#pragma once

#include "common/formats/layer_stream.h"
#include "common/formats/scan_header.h"

namespace meltpath {

// A first layer that lies higher is taken to start above the plate.
inline constexpr double kThickestObfLayerMm = 0.5;

// Refuses bytes that are no Open Beam Path.
absl::Status CheckPreheat(std::string_view bytes);

absl::Status WriteObf(const ScanHeader& header, const LayerSource& layers,
                      const WriteBytes& write);

// The melting of a build that WriteObf made, with heights from the first
// layer's top.
absl::Status ReadOwnObf(const ByteSource& source, const LayerVisitor& visit);

}  // namespace meltpath
