meltpath_library(test_scanned_plate SOURCES scanned_plate.cc
                 DEPS meltpath_planner_stress_solver meltpath_thermal_plate meltpath_test_calculix)
meltpath_test(planner_stress SOURCES plate_test.cc DEPS meltpath_test_scanned_plate)
