#include "common/wire/beam_wire.h"

namespace meltpath {

v1::BeamExposure ToProto(const Exposure& exposure) {
  v1::BeamExposure message;
  message.set_x0_mm(exposure.from.x);
  message.set_y0_mm(exposure.from.y);
  message.set_x1_mm(exposure.to.x);
  message.set_y1_mm(exposure.to.y);
  message.set_start_s(exposure.start_s);
  message.set_duration_s(exposure.duration_s);
  message.set_power_w(exposure.power_w);
  message.set_sigma_mm(exposure.sigma_mm);
  message.set_laser(exposure.laser);
  return message;
}

v1::PointGrid ToProto(const NodeGrid& grid) {
  v1::PointGrid message;
  message.set_x0_mm(grid.x0_mm);
  message.set_y0_mm(grid.y0_mm);
  message.set_cell_mm(grid.cell_mm);
  message.set_columns(grid.columns);
  message.set_rows(grid.rows);
  message.set_planes(grid.planes);
  return message;
}

Exposure FromProto(const v1::BeamExposure& exposure) {
  return {.from = {exposure.x0_mm(), exposure.y0_mm()},
          .to = {exposure.x1_mm(), exposure.y1_mm()},
          .start_s = exposure.start_s(),
          .duration_s = exposure.duration_s(),
          .power_w = exposure.power_w(),
          .sigma_mm = exposure.sigma_mm(),
          .laser = exposure.laser()};
}

NodeGrid FromProto(const v1::PointGrid& grid) {
  return {grid.x0_mm(),   grid.y0_mm(), grid.cell_mm(),
          grid.columns(), grid.rows(),  grid.planes()};
}

}  // namespace meltpath
