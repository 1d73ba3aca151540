meltpath_test(route SOURCES frame_test.cc local_planner_test.cc DEPS meltpath_test_graphs)
