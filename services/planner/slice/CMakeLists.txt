meltpath_library(planner_slice_solver
  SOURCES distortion.cc element.cc front.cc grid_solver.cc pseudo_time.cc smooth_model.cc
          cell_grid.cc sequence.cc
  DEPS meltpath_geometry TBB::tbb OPTIONS ${MELTPATH_NUMERIC})
meltpath_library(planner_slice_search SOURCES cuts.cc descent.cc rules.cc search.cc torch.cc
                 DEPS meltpath_planner_slice_solver meltpath_text PkgConfig::nlopt)
meltpath_library(planner_slice
  SOURCES cell_files.cc checkpoint.cc shape.cc slice_job.cc slice_report.cc slice_results.cc
  DEPS meltpath_formats meltpath_planner_report meltpath_planner_slice_search meltpath_spec
       meltpath_worker)
