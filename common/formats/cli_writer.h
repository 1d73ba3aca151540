// Common Layer Interface text, with $$POWER and $$SPEED.
//
// A file is a header, its layers from the bottom, and a footer. A layer's text
// depends on no other, so ranges of layers can be made apart and concatenated.

#pragma once

#include <string>

#include "common/geometry/mesh.h"
#include "common/toolpath/toolpath.h"

namespace meltpath {

struct CliHeader {
  // Any text; what could break the syntax is replaced.
  std::string label;
  // With z measured from the base, as the layers' is.
  Box3 bounds;
  // How many layers follow, empty ones included.
  int layers = 0;
};

void AppendCliHeader(const CliHeader& header, std::string& out);

// Contours become polylines and all else hatches: one record per feature, split
// where power or speed changes. CLI holds no times, pauses or spot sizes.
void AppendCliLayer(const ToolpathLayer& layer, std::string& out);

void AppendCliFooter(std::string& out);

// A whole file.
std::string CliOfLayer(const std::string& label, const ToolpathLayer& layer);

}  // namespace meltpath
