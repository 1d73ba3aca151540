// Reads a toolpath from any file that holds one.

#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/formats/scan_source.h"
#include "common/text/source.h"
#include "common/toolpath/toolpath.h"

namespace meltpath {

inline constexpr size_t kMaxPartsOnPlate = 4000;
// Ends the label of a part's supports.
inline constexpr char kSupportSuffix[] = ".support";
bool NamesSupport(std::string_view label);

// For what a file does not say.
struct ScanDefaults {
  double power_w = 0;
  double speed_mm_s = 0;
  double sigma_mm = 0;
  // 0 means that jumps take no time.
  double jump_mm_s = 0;
  // "3dthesis" or "additivefoam" settles which of the two a path file is.
  std::string track_format = "auto";
};

struct ScanFacts {
  // As in v1::FileFacts.
  std::string format;
  // Which of the defaults were needed.
  bool used_power = false;
  bool used_speed = false;
  bool used_sigma = false;
  bool used_jump = false;
  std::vector<std::string> warnings;
  // Names, by the number that styles give.
  std::map<int, std::string> parts;
  ScanSource source;
  // What the file has and the times and the heat leave out, such as "wobble".
  std::set<std::string> unmodelled;
  // Whether it has records of hatches, even if they only trace contours.
  bool has_hatches = false;
  // Hatches without length.
  int64_t point_hatches = 0;
};

// Takes each layer from the bottom, and returns whether to read on. Exposures
// have passed CheckExposure.
using LayerVisitor = std::function<bool(ToolpathLayer)>;

// Whether the content looks like one of those formats. A 3MF does not count,
// though its slices can be read.
absl::StatusOr<bool> IsScanFile(const std::string& name,
                                const ByteSource& source);

// Holds one layer at a time. INVALID_ARGUMENT names the file, the place and the
// cause.
absl::StatusOr<ScanFacts> ReadScanFile(const std::string& name,
                                       const ByteSource& source,
                                       const ScanDefaults& defaults,
                                       const LayerVisitor& visit);

// Open Beam Path: one layer, at z = 0. Lines and points without power are idle
// time.
//
// It has no magic number, so this goes by the form of its first packets. A
// gzipped file counts too.
bool StartsLikeObp(std::string_view head);

absl::StatusOr<ScanFacts> ReadObp(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit);

}  // namespace meltpath
