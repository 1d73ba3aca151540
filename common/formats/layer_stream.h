// A build's layers, one at a time.

#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "common/base/status.h"
#include "common/toolpath/toolpath.h"

namespace meltpath {

using WriteBytes = std::function<absl::Status(std::string_view)>;

// Gives the next layer, or nothing at the end.
using NextLayer = std::function<absl::StatusOr<std::optional<ToolpathLayer>>()>;
// Starts at the bottom, as often as it is called.
using LayerSource = std::function<NextLayer()>;

// Stops at an error.
inline absl::Status ForEachLayer(
    const LayerSource& layers,
    const std::function<absl::Status(const ToolpathLayer&)>& take) {
  for (const NextLayer next = layers();;) {
    MP_ASSIGN_OR_RETURN(const std::optional<ToolpathLayer> layer, next());
    if (!layer) return absl::OkStatus();
    MP_RETURN_IF_ERROR(take(*layer));
  }
}

// `layer` must outlive it.
inline LayerSource OnlyLayer(const ToolpathLayer& layer) {
  return [&layer] {
    return [&layer, given = false]() mutable {
      return std::exchange(given, true) ? std::nullopt : std::optional(layer);
    };
  };
}

}  // namespace meltpath
