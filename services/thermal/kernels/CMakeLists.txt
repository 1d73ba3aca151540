meltpath_library(thermal_kernels SOURCES layer_kernels_scalar.cc layer_kernels_vector.cc
                 DEPS hwy::hwy OPTIONS -O2)
set_source_files_properties(layer_kernels_scalar.cc PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
