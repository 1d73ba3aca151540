# These judge scan files by a model of a machine, and need Python's Protobuf and obplib.
set(python ${PROJECT_SOURCE_DIR}/.venv/bin/python)
if(NOT EXISTS ${python})
  message(STATUS "Leaving out tests/machine, which needs: tools/install.sh test")
  return()
endif()

file(GLOB suites CONFIGURE_DEPENDS *_test.py)
foreach(file IN LISTS suites)
  cmake_path(GET file STEM suite)
  add_test(NAME machine.${suite} COMMAND ${python} -B ${file})
  set_tests_properties(machine.${suite} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "MELTPATH_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e")
endforeach()
