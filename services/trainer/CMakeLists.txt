meltpath_add_folders()

meltpath_library(trainer SOURCES policy_cache.cc remote_environments.cc route_task.cc
                         train_task.cc trainer_metrics.cc trainer_service.cc
                 DEPS meltpath_route_input meltpath_trainer_route meltpath_trainer_train
                      meltpath_worker)
meltpath_program(meltpath-trainer PACKAGE trainer SOURCES main.cc DEPS meltpath_trainer)
