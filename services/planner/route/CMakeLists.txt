meltpath_library(planner_network SOURCES network.cc DEPS ${MELTPATH_LEMON} OPTIONS -O2)
set_target_properties(meltpath_planner_network PROPERTIES CXX_STANDARD 17)

meltpath_library(planner_route_search
  SOURCES fibre_search.cc metal_search.cc track_cover.cc wireframe_search.cc
  DEPS meltpath_planner_network meltpath_route)
meltpath_library(planner_route
  SOURCES gcode.cc hot_area.cc route_job.cc route_report.cc route_results.cc
  DEPS meltpath_planner_report meltpath_planner_route_search meltpath_route_input meltpath_worker)
