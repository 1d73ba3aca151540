meltpath_library(spec
  SOURCES build_up_spec.cc checks.cc json.cc json_check.cc material_spec.cc plan_spec.cc
          policy_name.cc route_spec.cc simulate_spec.cc slice_spec.cc stress_spec.cc
          train_spec.cc tune_spec.cc
  DEPS meltpath_proto meltpath_text)
