#include "tools/cli/command.h"

#include <CLI/CLI.hpp>
#include <cstdio>

#include "common/base/status.h"
#include "common/base/version.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"
#include "tools/cli/help.h"
#include "tools/cli/spec_flags.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

constexpr int kExitFailed = 1;
constexpr int kExitBadInput = 2;

void Declare(const Command& command, CLI::App& app) {
  app.set_help_flag("-h,--help");
  app.set_help_all_flag("--help-all");
  for (const Option& option : command.options) {
    if (!option.is_flag()) {
      app.add_option(option.name)->required(!option.optional);
    } else if (option.value_name.empty()) {
      app.add_flag(option.name);
    } else {
      app.add_option(option.name)->take_last();
    }
  }
  for (const Command& child : command.subcommands) {
    Declare(child, *app.add_subcommand(child.name));
  }
  app.require_subcommand(0, 1);
}

// Of the last command that the arguments name. `path` names `command`.
std::string HelpAsked(const Command& command, const CLI::App& app,
                      const std::string& path, bool all) {
  for (const Command& child : command.subcommands) {
    const CLI::App& own = *app.get_subcommand(child.name);
    if (own.parsed())
      return HelpAsked(child, own, path + " " + child.name, all);
  }
  return HelpText(command, path, all);
}

absl::Status Run(const Command& command, const CLI::App& app) {
  if (!command.run) {
    for (const Command& child : command.subcommands) {
      const CLI::App& child_app = *app.get_subcommand(child.name);
      if (child_app.parsed()) return Run(child, child_app);
    }
    return BadInput("name a subcommand");
  }
  SpellAsFlags(command.options);
  Arguments arguments;
  for (const Option& option : command.options) {
    const CLI::Option& given = *app.get_option(option.name);
    if (given.count() == 0) continue;
    const std::string& value = given.results().back();
    if (value.empty()) return BadInput("{} is empty", option.name);
    if (option.is_flag() && option.value_name.empty() && !given.as<bool>()) {
      continue;
    }
    for (const std::string& each : given.results()) {
      arguments.Set(option.name, each);
      Spelling().AddOwnText(each);
    }
  }
  return command.run(arguments);
}

}  // namespace

std::string Arguments::Text(const std::string& name,
                            const std::string& fallback) const {
  const auto found = values_.find(name);
  return found == values_.end() ? fallback : found->second.back();
}

std::vector<std::string> Arguments::Texts(const std::string& name) const {
  return Has(name) ? values_.at(name) : std::vector<std::string>();
}

absl::StatusOr<int> Arguments::Integer(const std::string& name, int fallback,
                                       int min, int max) const {
  if (!Has(name)) return fallback;
  absl::StatusOr<int> value = ParseInteger(Text(name));
  if (value.ok() && *value >= min && *value <= max) return value;
  return BadInput("{} is {}; use a whole number from {} to {}", name,
                  Quoted(Text(name)), min, max);
}

int RunCommandLine(const Command& root, int argc, const char* const* argv) {
  CLI::App app(root.help, root.name);
  app.set_version_flag("--version", root.name + " " + Version());
  Declare(root, app);
  absl::Status status;
  try {
    app.parse(argc, argv);
    const CLI::App* last = &app;
    while (!last->get_subcommands().empty()) last = last->get_subcommands()[0];
    if (!last->get_subcommands({}).empty()) {
      std::fputs(HelpAsked(root, app, root.name, false).c_str(), stderr);
    }
    status = Run(root, app);
  } catch (const CLI::CallForHelp&) {
    Print(HelpAsked(root, app, root.name, false));
  } catch (const CLI::CallForAllHelp&) {
    Print(HelpAsked(root, app, root.name, true));
  } catch (const CLI::Success& done) {
    return app.exit(done);
  } catch (const CLI::Error& error) {
    status = BadInput("{}; see --help", error.what());
  }
  if (status.ok() && (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)) {
    status = absl::InternalError("cannot write to standard output");
  }
  if (status.ok()) return 0;
  PrintNote("error", std::string(status.message()));
  return absl::IsInvalidArgument(status) ? kExitBadInput : kExitFailed;
}

}  // namespace meltpath::cli
