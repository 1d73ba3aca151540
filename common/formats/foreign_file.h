// Formats that Meltpath knows but does not read.

#pragma once

#include <string_view>

#include "common/formats/zip_archive.h"

namespace meltpath {

// For a file that a reader has refused: if it is of such a format, an error
// that names it and says what to export instead, and otherwise `refusal`. Any
// other status stays as it is. `head` is the start of the file, whose `name`
// counts only where that says nothing.
absl::Status NameForeignFile(std::string_view name, std::string_view head,
                             const absl::Status& refusal);

// The error for an archive that is neither a 3MF nor an ILT.
absl::Status NameForeignArchive(const ZipArchive& archive);

}  // namespace meltpath
