// The pipeline's first step: what there is to scan on each layer. It hatches
// meshes and contours, and finds the features of a file that has hatches.

#pragma once

#include <map>
#include <optional>

#include "services/planner/powder_bed/features/hatch_plate.h"
#include "services/planner/task/build.h"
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
  absl::StatusOr<const Section*> SectionAt(int layer);
  // The nearest layer above or below, by the sign of `step`, that has a slice
  // of `part`. 0 if there is none within the thickest slice.
  absl::StatusOr<int> NextSlice(int part, int layer, int step);
  // The layer that the part's slice in `layer` rests on.
  absl::StatusOr<int> Under(int part, int layer);
  // In a file, a part with thicker slices than another's skips layers. Its
  // skins then go by its own slices. Nothing for any other part.
  absl::StatusOr<std::optional<Skins>> OwnSkins(int part, int layer);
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
