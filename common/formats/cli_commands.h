// The text of a CLI file, from one "$$" to the next and past comments.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/text/numbers.h"
#include "common/text/source.h"

namespace meltpath {

class CliCommands {
 public:
  // `cursor` must outlive it. After $$HEADEREND it stands at the next byte.
  explicit CliCommands(Cursor& cursor) : cursor_(cursor) {}

  // False at the end of the text.
  absl::StatusOr<bool> Next();

  // In capitals.
  const std::string& name() const { return name_; }
  std::string_view arguments() const { return arguments_; }
  // The command as the file has it, and a line break. Not for geometry.
  std::string Text() const;

  // They are parted by commas, or by semicolons and may then have decimal
  // commas. Surplus separators do no harm.
  absl::Status Numbers(std::vector<double>& numbers) const;
  // For a command that takes one, a comma can only be a decimal one.
  absl::StatusOr<double> Number() const;

  absl::Status Blame(const absl::Status& status) const;

 private:
  void Pass(std::string_view text);
  // To the next command or the end, keeping what is no comment.
  absl::Status ReadToMark();
  // Each passes text that may hold anything, "$$" and "//" included.
  absl::Status PassUserData();
  absl::Status PassLabel();

  Cursor& cursor_;
  std::string name_;
  std::string arguments_;
  std::string text_;
  bool keeps_text_ = false;
  // So much of it may end in blanks that count.
  size_t data_end_ = 0;
  int64_t line_ = 1;
  int64_t command_line_ = 1;
};

}  // namespace meltpath
