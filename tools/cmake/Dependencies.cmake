# Every third-party library, all from Debian 12 packages.

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(absl REQUIRED)
find_package(fmt REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
# Makes it an error to include a part of Eigen that is under the LGPL.
target_compile_definitions(Eigen3::Eigen INTERFACE EIGEN_MPL2_ONLY)
find_package(PNG REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(CURL REQUIRED)
find_package(pugixml REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog REQUIRED)
find_package(CLI11 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
find_library(MELTPATH_LEMON liblemon.a REQUIRED)
pkg_check_modules(nlopt REQUIRED IMPORTED_TARGET nlopt)
pkg_check_modules(zip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(clipper REQUIRED IMPORTED_TARGET polyclipping)

# L-BFGS-B with the reference BLAS, statically. OpenBLAS would start threads in
# every command, and round differently on different processors.
find_library(MELTPATH_LBFGSB liblbfgsb.a REQUIRED)
find_library(MELTPATH_LAPACK NAMES lapack/liblapack.a liblapack.a REQUIRED)
find_library(MELTPATH_BLAS NAMES blas/libblas.a libblas.a REQUIRED)
find_library(MELTPATH_GFORTRAN NAMES libgfortran.so.5 gfortran REQUIRED)
add_library(meltpath::lbfgsb INTERFACE IMPORTED)
target_link_libraries(meltpath::lbfgsb INTERFACE ${MELTPATH_LBFGSB} ${MELTPATH_LAPACK}
                      ${MELTPATH_BLAS} ${MELTPATH_GFORTRAN})

# LibTorch's own CMake files would bring in a second Protobuf. libtorch itself
# holds no code, but is what loads the CUDA back end where there is one.
find_path(MELTPATH_TORCH_INCLUDE ATen/Parallel.h REQUIRED)
find_library(MELTPATH_TORCH torch REQUIRED)
find_library(MELTPATH_TORCH_CPU torch_cpu REQUIRED)
find_library(MELTPATH_C10 c10 REQUIRED)
add_library(meltpath::torch INTERFACE IMPORTED)
target_include_directories(meltpath::torch INTERFACE ${MELTPATH_TORCH_INCLUDE})
target_link_libraries(meltpath::torch INTERFACE ${MELTPATH_TORCH_CPU} ${MELTPATH_C10}
                      "-Wl,--push-state,--no-as-needed,${MELTPATH_TORCH},--pop-state")

if(MELTPATH_TESTS)
  find_package(GTest REQUIRED)
  find_library(MELTPATH_RAPIDCHECK rapidcheck REQUIRED)
endif()
