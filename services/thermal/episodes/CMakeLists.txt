meltpath_library(thermal_episodes SOURCES environment.cc field_measures.cc own_heat.cc
                 DEPS meltpath_thermal_layer
  OPTIONS ${MELTPATH_NUMERIC})
