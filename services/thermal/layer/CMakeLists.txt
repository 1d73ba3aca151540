meltpath_add_folders()

meltpath_library(thermal_layer DEPS meltpath_thermal_kernels meltpath_geometry meltpath_toolpath Eigen3::Eigen TBB::tbb STYLE numeric)
