meltpath_test(toolpath DEPS meltpath_toolpath)
