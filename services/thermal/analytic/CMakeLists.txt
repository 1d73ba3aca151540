meltpath_library(thermal_analytic
  SOURCES analytic_engine.cc backend.cc block.cc block_kernels.cc cpu_backend.cc
          device_backend.cc half_space.cc influence.cc leaf.cc quadrature.cc sheet.cc
          tile_search.cc
  DEPS meltpath_thermal_beam hwy::hwy TBB::tbb
  OPTIONS ${MELTPATH_NUMERIC})
