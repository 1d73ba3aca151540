meltpath_library(planner_stress_solver SOURCES plate_mesh.cc plate_solver.cc
                 DEPS meltpath_geometry Eigen3::Eigen OPTIONS ${MELTPATH_NUMERIC})
meltpath_library(planner_stress
  SOURCES stress_input.cc stress_job.cc stress_results.cc stress_run.cc
  DEPS meltpath_formats meltpath_planner_report meltpath_planner_stress_solver meltpath_spec
       meltpath_worker)
