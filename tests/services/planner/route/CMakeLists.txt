meltpath_test(planner_route SOURCES route_search_test.cc
              DEPS meltpath_planner_route_search meltpath_test_graphs)
