// The header of a CLI file.

#pragma once

#include <optional>

#include "common/formats/cli_commands.h"
#include "common/formats/scan_file.h"

namespace meltpath {

struct CliHeader {
  CliSource source;
  bool binary = false;
  bool aligned = false;
  std::map<int, std::string> labels;
  // Both are hints.
  std::optional<Box> bounds;
  std::optional<int> layers;
};

// Reads up to $$HEADEREND. `facts` gains the names of what is kept unread.
absl::StatusOr<CliHeader> ReadCliHeader(CliCommands& commands,
                                        ScanFacts& facts);

}  // namespace meltpath
