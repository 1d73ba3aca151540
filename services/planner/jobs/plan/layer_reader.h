// The pipeline's first step: what there is to scan on each layer. It hatches
// meshes and contours, and finds the features of a file that has hatches.

#pragma once

#include <map>
#include <optional>

#include "services/planner/powder_bed/features/hatch_plate.h"
#include "services/planner/task/task_context.h"

namespace meltpath::planner {

struct UnorderedLayer {
  MeshSlice slice;
  Arrangement arrangement;
};

class LayerReader {
 public:
  // Both must outlive it.
  LayerReader(const Build& build, const TaskContext& context)
      : build_(build), context_(context), skins_(build.options().skins) {}

  // It is quickest from the bottom up.
  absl::StatusOr<UnorderedLayer> Get(int layer);

 private:
  // A layer that is still to be hatched.
  struct Section {
    MeshSlice slice;
    std::vector<PlatePiece> pieces;
    // If there are to be skins.
    SkinFinder::Level level;
  };

  absl::StatusOr<ToolpathLayer> Stored(int layer);
  absl::StatusOr<Section> ReadSection(int layer);
  // Leaves `layer` in `sections_`, with those that its skins depend on.
  absl::Status ReadAround(int layer);

  const Build& build_;
  const TaskContext& context_;
  SkinFinder skins_;
  std::map<int, Section> sections_;
  std::optional<Cursor> cursor_;
  int chunk_ = 0;
  // The layer that the cursor is at.
  int next_ = 0;
};

}  // namespace meltpath::planner
