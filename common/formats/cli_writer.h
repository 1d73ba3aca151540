// Common Layer Interface. The text form has $$POWER, $$SPEED, $$FOCUS and
// $$PARAM, and the binary one has long records.
//
// A layer's bytes depend on no other, so ranges of layers can be made apart and
// concatenated.

#pragma once

#include <string>

#include "common/formats/scan_header.h"

namespace meltpath {

void AppendCliHeader(const ScanHeader& header, bool binary, std::string& out);

// Contours become polylines and all else hatches, unless a style says
// otherwise: one record per feature, split where a setting changes.
void AppendCliLayer(const ToolpathLayer& layer, std::string& out);
void AppendBinaryCliLayer(const ToolpathLayer& layer, std::string& out);

// Of the text form.
inline constexpr char kCliFooter[] = "$$GEOMETRYEND\n";

}  // namespace meltpath
