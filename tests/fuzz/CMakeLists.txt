meltpath_library(test_parse_all SOURCES parse_all.cc DEPS meltpath_formats meltpath_graph)
meltpath_test(fuzz SOURCES replay_test.cc DEPS meltpath_test_parse_all)
target_compile_definitions(fuzz_test PRIVATE MELTPATH_FUZZ_SEEDS="${CMAKE_CURRENT_SOURCE_DIR}/seeds")

if(MELTPATH_SANITIZE MATCHES fuzzer)
  add_executable(parser_fuzzer parse_all.cc)
  target_link_libraries(parser_fuzzer PRIVATE meltpath_formats meltpath_graph)
  target_link_options(parser_fuzzer PRIVATE -fsanitize=fuzzer)
endif()
