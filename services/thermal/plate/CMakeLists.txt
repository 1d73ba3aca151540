meltpath_library(thermal_plate SOURCES plate_heat.cc DEPS meltpath_toolpath OPTIONS ${MELTPATH_NUMERIC})
