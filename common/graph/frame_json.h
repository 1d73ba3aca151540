// The frames of FrameFab and Choreo: `node_list`, `element_list` and
// `material_properties`.

#pragma once

#include "common/graph/graph_files.h"

namespace meltpath {

// `text` comes from DecodeText().
absl::StatusOr<GraphFile> ReadFrameJson(std::string_view text);

}  // namespace meltpath
