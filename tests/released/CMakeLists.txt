set(python ${PROJECT_SOURCE_DIR}/.venv/bin/python)
if(EXISTS ${python})
  add_test(NAME released COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/released_test.py)
  set(helpers ${PROJECT_SOURCE_DIR}/tests/e2e:${PROJECT_SOURCE_DIR}/tests/fleet)
  set_tests_properties(released PROPERTIES TIMEOUT 600 LABELS slow ENVIRONMENT
                       "MELTPATH_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTHONPATH=${helpers}")
endif()
