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
  absl::Status SkipUserData();

  Cursor& cursor_;
  std::string name_;
  std::string arguments_;
  int64_t line_ = 1;
  int64_t command_line_ = 1;
};

}  // namespace meltpath
