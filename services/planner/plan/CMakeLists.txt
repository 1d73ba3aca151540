meltpath_library(planner_plan
  SOURCES assemble.cc build.cc ingest.cc layer_planner.cc layer_problem.cc 
          part_cache.cc plan_job.cc plan_range.cc plan_result.cc plate_layer.cc prepare.cc
          remote_heat.cc remote_policy.cc scan_formats.cc sliced_part.cc strata.cc survey.cc
          unordered_layers.cc
  DEPS meltpath_planner_edges meltpath_planner_order meltpath_planner_reorder
       meltpath_planner_tune meltpath_policy)
