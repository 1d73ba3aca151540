#include <csignal>

#include "tools/cli/commands.h"
#include "tools/cli/job_kind.h"

int main(int argc, char** argv) {
  namespace cli = meltpath::cli;
  // A closed pipe must not end the process before it has cleaned up.
  std::signal(SIGPIPE, SIG_IGN);
  cli::Command root{
      "meltpath", "Thermally even toolpaths for metal additive manufacturing"};
  for (const cli::JobKind& kind : cli::JobKinds()) {
    root.subcommands.push_back(cli::JobCommand(kind));
  }
  root.subcommands.insert(
      root.subcommands.end(),
      {cli::InspectCommand(), cli::ConvertCommand(), cli::ServeCommand(),
       cli::JobsCommand(), cli::PoliciesCommand(), cli::CompletionCommand(root),
       cli::ManualCommand(root)});
  return cli::RunCommandLine(root, argc, argv);
}
