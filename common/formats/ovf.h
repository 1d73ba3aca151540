// OpenVectorFormat. What Meltpath has no use for stays encoded, and is written
// back.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/formats/scan_header.h"

namespace meltpath {

inline constexpr std::string_view kOvfMagic = "LVF!";

absl::StatusOr<ScanFacts> ReadOvf(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit);

// A file's first bytes say where its table is, so a first writer has to take
// all the layers only to find that out.
class OvfWriter {
 public:
  // `header` must outlive it.
  explicit OvfWriter(const ScanHeader& header);

  void Begin(int64_t table_at, std::string& out);
  void Add(const ToolpathLayer& layer, std::string& out);
  // Returns where the table is.
  int64_t Finish(std::string& out);

 private:
  const ScanHeader& header_;
  int64_t written_ = 0;
  std::vector<int64_t> planes_;
  // The key of each encoded set of marking parameters that was made here. They
  // follow those of the source.
  int first_key_ = 0;
  std::map<std::string, int> parameters_;
};

// The fields of a plane's directive that re-ordering leaves as they are.
std::string OvfPlaneEssence(const std::string& bytes);

}  // namespace meltpath
