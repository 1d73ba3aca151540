#include "common/base/lists.h"
#include "common/spec/material_spec.h"
#include "common/toolpath/checks.h"
#include "common/wire/beam_wire.h"
#include "services/thermal/layer_calls.h"

namespace meltpath::thermal {

absl::StatusOr<PlateGrid> CheckPlateRequest(
    const v1::HeatPlateRequest& request) {
  MP_RETURN_IF_ERROR(CheckRange("initial_k", request.initial_k(), {1, 5000}));
  const auto& mm = request.box_mm();
  if (mm.size() != 4)
    return BadInput("box_mm has {} numbers; give x0, y0, x1 and y1", mm.size());
  PlateGrid grid{{{mm[0], mm[1]}, {mm[2], mm[3]}},
                 request.columns(),
                 request.rows(),
                 ToVector(request.plies_mm())};
  for (const double side_mm : {grid.box.width(), grid.box.height()})
    MP_RETURN_IF_ERROR(
        CheckRange("a side of box_mm", side_mm, {1e-3, kMaxCoordinateMm}));
  if (grid.columns < 2 || grid.rows < 2 ||
      int64_t{grid.columns} * grid.rows > kMaxPlateCells) {
    return BadInput(
        "the plate has {} x {} cells; use at least 2 a side, and at most {}",
        grid.columns, grid.rows, kMaxPlateCells);
  }
  MP_RETURN_IF_ERROR(
      CheckRange("the number of plies_mm", grid.plies(), {1, kMaxPlies}));
  for (const double ply_mm : grid.plies_mm)
    MP_RETURN_IF_ERROR(CheckRange("plies_mm", ply_mm, {1e-6, 1000}));
  double last_s = 0;
  for (const double frame_s : request.frames_s()) {
    MP_RETURN_IF_ERROR(CheckRange("frames_s", frame_s, {last_s, 1e9}));
    last_s = frame_s;
  }
  if (request.frames_s().empty() || request.path().empty())
    return BadInput("give a path and frames_s");
  return grid;
}

absl::StatusOr<PlateHeat> StartPlate(const v1::HeatPlateRequest& request,
                                     PlateGrid grid) {
  // Some hours of one core.
  constexpr double kMaxPlateUpdates = 5e12;
  const absl::StatusOr<Material> material =
      MaterialFromProto(request.material());
  MP_RETURN_IF_ERROR(At("material", material.status()));
  MP_RETURN_IF_ERROR(CheckRange("the number of exposures", request.path_size(),
                                {1, kMaxVectorsPerLayer}));
  std::vector<Exposure> path;
  PathCheck check;
  for (const v1::BeamExposure& message : request.path()) {
    const Exposure e = FromProto(message);
    Box reach = grid.box;
    reach.Add(e.from);
    reach.Add(e.to);
    const bool on_plate =
        reach.min == grid.box.min && reach.max == grid.box.max;
    const std::string place = fmt::format("path[{}]", path.size());
    MP_RETURN_IF_ERROR(
        At(place, on_plate ? check.Next(e) : BadInput("it leaves the plate")));
    path.push_back(e);
  }
  PlateHeat heat(std::move(grid), *material, request.initial_k(),
                 std::move(path));
  const double work = heat.Work(*request.frames_s().rbegin());
  if (work > kMaxPlateUpdates)
    return BadInput(
        "the plate needs {:.1g} cell updates, and the limit is {:.1g}; use "
        "larger cells",
        work, kMaxPlateUpdates);
  return heat;
}

}  // namespace meltpath::thermal
