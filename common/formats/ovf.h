// OpenVectorFormat. What Meltpath has no use for stays encoded in the styles'
// settings, and is written back.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/formats/scan_file.h"
#include "common/formats/scan_header.h"

namespace meltpath {

inline constexpr std::string_view kOvfMagic = "LVF!";

// Lines, hatches, points and pauses. A block of any other kind is refused by
// name.
absl::StatusOr<ScanFacts> ReadOvf(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit);

// The encoded fields by which a block says what it is.
std::string OvfKindFields(bool contour, bool support);

// A file's first bytes say where its table is, so a first writer has to take
// all the layers only to find that out.
class OvfWriter {
 public:
  void Begin(int64_t table_at, std::string& out);
  void Add(const ToolpathLayer& layer, std::string& out);
  // Returns where the table is.
  int64_t Finish(const ScanHeader& header, std::string& out);

 private:
  int64_t written_ = 0;
  std::vector<int64_t> planes_;
  // The key of each encoded set of marking parameters.
  std::map<std::string, int> parameters_;
};

}  // namespace meltpath
