// meltpath completion and meltpath manual, both made from the commands
// themselves.

#include "absl/strings/str_replace.h"
#include "common/base/status.h"
#include "common/base/version.h"
#include "common/text/lines.h"
#include "tools/cli/commands.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

// Parents come first.
void ForEachCommand(
    const Command& command, const std::string& path,
    const std::function<void(const Command&, const std::string&)>& visit) {
  visit(command, path);
  for (const Command& child : command.subcommands)
    ForEachCommand(child, path + " " + child.name, visit);
}

std::string BashCompletion(const Command& root) {
  std::string cases;
  ForEachCommand(
      root, root.name, [&](const Command& command, const std::string& path) {
        std::string words = "--help";
        std::string choices;
        for (const Command& child : command.subcommands)
          words += " " + child.name;
        for (const Option& option : command.options) {
          if (option.name.starts_with("--")) words += " " + option.name;
          const std::string& value = option.value_name;
          if (value.find('|') == std::string::npos ||
              value.find_first_not_of(
                  "abcdefghijklmnopqrstuvwxyz0123456789-|") !=
                  std::string::npos)
            continue;
          choices += fmt::format("  '{} '*' {} ' | '{} {} ') words='{}' ;;\n",
                                 path, option.name, path, option.name,
                                 absl::StrReplaceAll(value, {{"|", " "}}));
        }
        // The first pattern that fits counts, so children go before their
        // parents.
        cases = choices +
                fmt::format("  '{} '*) {}words='{}' ;;\n", path,
                            command.run ? "[[ $word == -* ]] && " : "", words) +
                cases;
      });
  return fmt::format(R"bash(_meltpath() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  case "meltpath $(printf '%s ' "${{COMP_WORDS[@]:1:COMP_CWORD-1}}")" in
{}  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _meltpath meltpath
)bash",
                     cases);
}

std::string Roff(const std::string& text) {
  return "\\&" + absl::StrReplaceAll(text, {{"\\", "\\e"}, {"-", "\\-"}});
}

std::string ManPage(const Command& root) {
  std::string page = fmt::format(
      ".TH MELTPATH 1 \"\" \"meltpath {}\"\n.SH NAME\nmeltpath \\- {}\n.SH "
      "SYNOPSIS\n.B meltpath\n.I COMMAND\n[\\fIOPTIONS\\fR]\n.SH COMMANDS\n",
      Version(), root.help);
  ForEachCommand(
      root, root.name, [&](const Command& command, const std::string& path) {
        if (!command.run) return;
        page += fmt::format(".SS {}\n{}.\n", Roff(path), Roff(command.help));
        for (const Option& option : command.options)
          page +=
              fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", Roff(option.name),
                          Roff(option.value_name), Roff(option.help));
      });
  return page +
         ".SH EXIT STATUS\n0 when done, 2 for bad input or usage, and 1 for "
         "anything else.\n.SH SEE ALSO\nThe manual in "
         "/usr/share/doc/meltpath.\n";
}

}  // namespace

Command CompletionCommand(const Command& root) {
  return {
      "completion",
      "Print a script that completes commands and flags",
      {{"SHELL", "", "bash or zsh"}},
      [&root](const Arguments& arguments) {
        const std::string shell = arguments.Text("SHELL");
        if (shell != "bash" && shell != "zsh")
          return BadInput("the shell is {}; use bash or zsh", Quoted(shell));
        Print((shell == "zsh" ? "autoload -U +X bashcompinit && bashcompinit\n"
                              : "") +
              BashCompletion(root));
        return absl::OkStatus();
      }};
}

Command ManualCommand(const Command& root) {
  return {"manual",
          "Print the manual page, for man -l -",
          {},
          [&root](const Arguments&) {
            Print(ManPage(root));
            return absl::OkStatus();
          }};
}

}  // namespace meltpath::cli
