meltpath_library(planner_order
  SOURCES anneal.cc choose_order.cc deformation.cc
          lhi.cc layer_clock.cc local_search.cc reduced_order.cc
  DEPS meltpath_planner_hatch Eigen3::Eigen)
