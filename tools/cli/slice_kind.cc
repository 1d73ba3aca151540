// meltpath slice

#include <fmt/format.h>

#include "common/spec/slice_spec.h"
#include "tools/cli/job_kind.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

std::vector<SpecFlag> Flags() {
  const char* search = "Search";
  const char* torch = "Torch";
  return {
      {{"--parts", "N", "Sub-parts, from 1 to 8 (default 4)"}},
      {{"--layer-mm", "MM", "Layer thickness (default 3)"}},
      {{"--cell-mm", "MM", "Side of a cell (default: a third of the layer)"}},
      {{"--model", "auto|wall|solid", "For a mesh (default auto)"}},
      {{"--units", "mm|inch", "Of an STL (default mm)"}},
      {{"--inherent-strain", "STRAIN",
        "Shrinkage of a layer (default 0.01332)"}},
      {{"--poisson", "RATIO", "Default 0.3"}},
      {{"--optimise", "WHAT", "both (default), orientation or segmentation",
        search}},
      {{"--iterations", "N", "Of the gradient method (default 40)", search}},
      {{"--trials", "N", "Of the direct search, for each part (default 400)",
        search}},
      {{"--angles-deg", "LIST", "Each part's direction; 90 is upright",
        search}},
      {{"--turns-deg", "LIST", "For a solid, about the vertical", search}},
      {{"--max-tilt-deg", "DEG", "Most that a direction leans (default 180)",
        search}},
      {{"--volume-slack", "SHARE",
        "By which a part may pass an equal share (default 1)", search}},
      {{"--manufacturability", "WEIGHT",
        "Of short, square interfaces (default 0.1)", search}},
      {{"--bead-mm", "MM", "Between a solid's beads (default: twice the layer)",
        torch}},
      {{"--feed-mm-s", "MM/S", "Default 8", torch}},
      {{"--torch-radius-mm", "MM", "Default 10", torch}},
      {{"--standoff-mm", "MM", "From the bead to the torch (default 15)",
        torch}},
      {{"--torch-mm", "MM", "Its length (default 200)", torch}}};
}

std::string Summarise(const v1::Job& job) {
  const v1::SliceSummary& summary = job.summary().slice();
  const v1::DistortionScore& sliced = summary.sliced();
  const v1::DistortionScore& flat = summary.flat();
  return fmt::format(
      "Sliced {}: a {} of {} cells, in {} sub-parts\n"
      "  Objective       {:.4g} mm², {:.3g} times lower than flat layers; on "
      "built nodes {:.3g} times\n"
      "  Displacement    {:.3g} mm at most; flat layers {:.3g} mm\n"
      "  Layers          {}; flat layers {}\n",
      Printable(job.spec().slice().shape().name()), Printable(summary.model()),
      summary.cells(), summary.parts_size(), sliced.objective_mm2(),
      1 / summary.objective_ratio(),
      flat.built_objective_mm2() / sliced.built_objective_mm2(),
      sliced.max_displacement_mm(), flat.max_displacement_mm(), sliced.layers(),
      flat.layers());
}

}  // namespace

JobKind SliceKind() {
  return {
      .name = "slice",
      .help =
          "Slice a wire-arc build in several directions, for little distortion",
      .inputs = {{{"SHAPE", "", "An outline in JSON, an STL or a 3MF"},
                  "shape"}},
      .flags = Flags(),
      .outputs = {"cells.csv", "layers.vtu", "layers.gcode"},
      .check =
          [](const v1::JobSpec& spec) {
            return ResolveSliceSpec(spec.slice()).status();
          },
      .summarise = Summarise};
}

}  // namespace meltpath::cli
