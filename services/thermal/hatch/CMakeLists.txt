meltpath_library(thermal_hatch SOURCES hatch_model.cc DEPS meltpath_thermal_analytic
  OPTIONS ${MELTPATH_NUMERIC})
