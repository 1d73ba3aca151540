meltpath_library(thermal_grid
  SOURCES cpu_field.cc device_field.cc grid_engine.cc sampling.cc scheme.cc stencil.cc
  DEPS meltpath_thermal_beam meltpath_thermal_layer hwy::hwy TBB::tbb OPTIONS -O2)
