meltpath_library(trainer_route SOURCES encoding.cc graph_network.cc move_learner.cc priors.cc
                 DEPS meltpath_route meltpath_trainer_dqn OPTIONS ${MELTPATH_NUMERIC})
