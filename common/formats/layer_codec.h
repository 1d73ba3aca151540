// Whole layers as bytes, for the tasks of one job to pass on. Nothing is lost.

#pragma once

#include <string>

#include "common/formats/layer_stream.h"
#include "common/formats/scan_source.h"
#include "common/text/source.h"
#include "common/toolpath/toolpath.h"

namespace meltpath {

void AppendPackedLayer(const ToolpathLayer& layer, std::string& out);

// DATA_LOSS if the next bytes are not a layer as it was written.
absl::StatusOr<ToolpathLayer> ReadPackedLayer(Cursor& cursor);
absl::Status SkipPackedLayer(Cursor& cursor);

// The layers that are packed in these, one file after another. `open` takes an
// index below `files`.
LayerSource PackedLayers(
    int files, const std::function<absl::StatusOr<ByteSource>(int)>& open);

std::string PackSource(const ScanSource& source);
absl::StatusOr<ScanSource> UnpackSource(std::string_view packed);

}  // namespace meltpath
