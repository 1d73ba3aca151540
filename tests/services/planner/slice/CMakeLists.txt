meltpath_test(planner_slice SOURCES model_test.cc slice_search_test.cc
              DEPS meltpath_planner_slice meltpath_test_calculix)
