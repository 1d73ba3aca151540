# Half of a source's compile time goes to the libraries' headers, so they are
# compiled once for the product and once for the tests. clang-tidy runs without
# them, and so still finds a missing include.

set(_meltpath_headers
    <algorithm> <array> <chrono> <cmath> <filesystem> <functional> <map> <memory> <mutex>
    <numeric> <optional> <random> <set> <span> <stop_token> <thread> <fmt/format.h>
    <absl/status/statusor.h> <grpcpp/grpcpp.h> <google/protobuf/message.h>
    <google/protobuf/generated_message_reflection.h> <google/protobuf/map_field_inl.h>)

function(_meltpath_precompile name)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/${name}.cc CONTENT "")
  add_library(${name} OBJECT ${PROJECT_BINARY_DIR}/generated/${name}.cc)
  target_link_libraries(${name} PRIVATE fmt::fmt Threads::Threads)
  target_compile_options(${name} PRIVATE -pthread)
  target_precompile_headers(${name} PRIVATE ${_meltpath_headers} ${ARGN})
endfunction()

_meltpath_precompile(meltpath_headers)
if(MELTPATH_TESTS)
  _meltpath_precompile(meltpath_test_headers <gmock/gmock.h> <gtest/gtest.h>)
  target_link_libraries(meltpath_test_headers PRIVATE GTest::gmock)
  target_compile_options(meltpath_test_headers PRIVATE -O0)
endif()

# The target has to be compiled with the same options as the headers were.
function(meltpath_use_precompiled target headers)
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-pthread>)
  target_compile_definitions(${target} PRIVATE FMT_SHARED)
  target_precompile_headers(${target} REUSE_FROM ${headers})
endfunction()
