meltpath_library(test_graphs SOURCES graphs.cc DEPS meltpath_route)
