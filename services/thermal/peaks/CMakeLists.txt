meltpath_library(thermal_peaks SOURCES frozen_path.cc peak_search.cc peak_tracker.cc point_history.cc
                 DEPS meltpath_thermal_analytic meltpath_geometry
  OPTIONS ${MELTPATH_NUMERIC})
