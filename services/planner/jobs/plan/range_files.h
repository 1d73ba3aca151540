// Writes a range's pieces of the scan files, and notes what they lose.

#pragma once

#include <memory>

#include "services/planner/jobs/plan/scan_formats.h"
#include "services/planner/task/loss_list.h"

namespace meltpath::planner {

class RangeFiles {
 public:
  // Both must outlive it.
  RangeFiles(const Build& build, const TaskContext& context)
      : build_(build), context_(context) {}

  // `version` is the task's.
  absl::Status Open(const v1::LayerRange& range, int version);
  absl::Status Add(const ToolpathLayer& layer, v1::PlannedRange& result);
  absl::Status Commit(v1::PlannedRange& result);

 private:
  absl::Status NoteLosses(const ToolpathLayer& layer);
  absl::Status AppendPieces(const ToolpathLayer& layer);

  const Build& build_;
  const TaskContext& context_;
  std::vector<ScanFormat> formats_;
  ScanHeader header_;
  // One for each format, and then perhaps one for the packed layers.
  std::vector<std::unique_ptr<ObjectWriter>> writers_;
  std::string text_;
  LossList losses_;
};

}  // namespace meltpath::planner
