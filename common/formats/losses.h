// What a format drops of a build. One check serves plans, tuning and
// conversion.

#pragma once

#include <set>
#include <string>
#include <tuple>

#include "common/formats/scan_format.h"

namespace meltpath {

struct Loss {
  std::string format;
  Aspect what;
  // A sentence for the user.
  std::string message;
  // The user should know of it, but no machine would act otherwise.
  bool harmless = false;

  bool operator<(const Loss& other) const {
    return std::tie(format, message) < std::tie(other.format, other.message);
  }
};

// Its stable name, such as "spot_size".
std::string_view NameOf(Aspect aspect);

// Of the file as a whole, and of one layer.
std::set<Loss> LossesOf(const ScanFormat& format, const ScanHeader& header);
std::set<Loss> LossesOf(const ScanFormat& format, const ScanHeader& header,
                        const ToolpathLayer& layer);

// For `strict`: INVALID_ARGUMENT, naming each that is not harmless.
absl::Status RefuseLosses(const std::set<Loss>& losses);

}  // namespace meltpath
