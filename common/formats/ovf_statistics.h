// The metadata of OVF's planes and blocks, which the format's checker asks for.

#pragma once

#include <map>
#include <set>
#include <span>

#include "common/formats/ovf.pb.h"
#include "common/toolpath/toolpath.h"

namespace meltpath {

void SetOvfBox(const Box& box, ovf::Box& message);

// Sets those of its lengths and bounds that it has.
void UpdateOvfStatistics(std::span<const Exposure> block,
                         ovf::Block::Statistics& statistics);

// Gathers a plane's metadata while its blocks are written.
class OvfPlaneStatistics {
 public:
  // `layer` must outlive it.
  explicit OvfPlaneStatistics(const ToolpathLayer& layer);

  // Describes a block that is made here, which gets the number `number`.
  void Describe(std::span<const Exposure> block, int number,
                ovf::Block::Statistics& statistics);
  // Takes note of any block. `given_number` is the one that it had in a file,
  // or -1.
  void Add(const ovf::Block& block, int given_number, int number);

  // Of a plane that is made here, and of one from a file.
  void Fill(ovf::Plane& plane) const;
  void Update(ovf::Plane& plane) const;

 private:
  struct Loop {
    size_t begin;
    size_t end;
    std::vector<int> blocks;
  };

  void AddContours(ovf::Plane::Statistics& statistics) const;

  const ToolpathLayer& layer_;
  std::vector<Loop> loops_;
  // Those that have a block to themselves.
  std::vector<const Loop*> listed_;
  std::set<int> patches_;
  // The blocks that each block of the file has become.
  std::map<int, std::vector<int>> numbers_;
};

}  // namespace meltpath
