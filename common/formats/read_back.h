// Checks a written file against what it was meant to hold.

#pragma once

#include "common/formats/layer_stream.h"
#include "common/formats/scan_format.h"

namespace meltpath {

// Reads all of `file`, and compares each exposure's place, beam, laser, part,
// role, settings and pause with those of `layers`, and each directive with its
// own. It lets only those differ that LossesOf names, and so checks that list
// too.
//
// INTERNAL for a difference. INVALID_ARGUMENT if the file cannot be read, since
// the layers have a value that the format does not allow.
absl::Status VerifyWritten(const ScanFormat& format, const ScanHeader& header,
                           const LayerSource& layers, const ByteSource& file);

}  // namespace meltpath
