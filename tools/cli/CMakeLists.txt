meltpath_library(cli
  SOURCES build_up_kind.cc client.cc command.cc connection.cc convert_command.cc follow.cc
          help_commands.cc input_file.cc
          inspect_command.cc job_command.cc job_kind.cc jobs_command.cc local_fleet.cc
          output_folder.cc plan_kind.cc policies_command.cc remote.cc route_kind.cc
          scratch_folder.cc
          serve_command.cc shard_worker.cc sharding.cc simulate_kind.cc slice_kind.cc
          spec_flags.cc stress_kind.cc terminal.cc train_kind.cc trainer_process.cc tune_kind.cc
  DEPS meltpath_gateway meltpath_planner meltpath_thermal meltpath_report CLI11::CLI11)

meltpath_program(meltpath SOURCES main.cc DEPS meltpath_cli)
# It starts the trainer on demand.
add_dependencies(meltpath meltpath-trainer)
