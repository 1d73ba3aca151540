# These start real servers, and need the packages of tools/requirements.txt.
set(python ${PROJECT_SOURCE_DIR}/.venv/bin/python)
if(NOT EXISTS ${python})
  message(STATUS "Leaving out tests/fleet, which needs: tools/install.sh test")
  return()
endif()

file(GLOB suites CONFIGURE_DEPENDS *_test.py)
foreach(file IN LISTS suites)
  cmake_path(GET file STEM suite)
  add_test(NAME fleet.${suite} COMMAND ${python} -B ${file})
  set_tests_properties(fleet.${suite} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "MELTPATH_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e")
endforeach()
# The longest goes first.
set_tests_properties(fleet.fault_test PROPERTIES COST 1000 LABELS slow)
set_tests_properties(fleet.contracts_test fleet.deploy_test PROPERTIES LABELS slow)
