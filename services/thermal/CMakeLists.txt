meltpath_add_folders()

meltpath_library(thermal
  SOURCES device_choice.cc episode_calls.cc layer_calls.cc memory_budget.cc peak_calls.cc
          plate_calls.cc simulate_calls.cc thermal_service.cc
  DEPS meltpath_thermal_analytic meltpath_thermal_device meltpath_thermal_episodes
       meltpath_thermal_grid meltpath_thermal_hatch meltpath_thermal_peaks meltpath_thermal_plate
       meltpath_grpc
       meltpath_runtime meltpath_spec meltpath_wire)
meltpath_program(meltpath-thermal SOURCES main.cc DEPS meltpath_thermal)
