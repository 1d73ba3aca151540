meltpath_library(thermal_layer
  SOURCES coupling_fit.cc coverage.cc device_scorer.cc exposure.cc layer_model.cc layout.cc
          medium.cc problem.cc rollout.cc surface.cc surface_map.cc window.cc
  DEPS meltpath_thermal_kernels meltpath_geometry Eigen3::Eigen TBB::tbb
  OPTIONS -O3 -fno-math-errno)
