meltpath_library(planner_reorder
  SOURCES arrangement.cc find_features.cc neighbours.cc patches.cc rules.cc solid.cc verify.cc
  DEPS meltpath_formats meltpath_planner_order)
