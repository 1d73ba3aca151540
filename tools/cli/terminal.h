// What the command line prints for people.

#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/text/utf8.h"
#include "tools/cli/flag_spelling.h"

namespace meltpath::cli {

// That of the command that is running. Only the main thread may use it.
FlagSpelling& Spelling();

// Writes "label: text" to standard error, with that spelling.
void PrintNote(std::string_view label, std::string_view text);

// Writes to standard output. RunCommandLine() reports a failure to do so.
void Print(std::string_view text);

// Prints objects as a JSON array, or else rows below their `heading`.
void PrintList(bool json, const std::string& heading,
               const std::vector<std::string>& entries);

// Estimates the time that a job still needs, from its progress so far.
class RemainingTime {
 public:
  // Empty until progress has been seen to move.
  std::optional<double> Update(double now_s, double share);

 private:
  struct Sample {
    double time_s;
    double share;
  };
  std::optional<Sample> first_;
};

// Such as "[#####---------------]  25%  1 min 30 s left".
std::string ProgressLine(double share, std::optional<double> remaining_s);

// Shows progress on standard error: redrawn in place on a terminal, and
// otherwise as a line now and then.
class ProgressBar {
 public:
  explicit ProgressBar(bool visible);
  ~ProgressBar() { Clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  // `detail` follows the bar.
  void Show(double share, std::string_view detail = "");
  // Makes room for another line.
  void Clear();

 private:
  bool visible_;
  bool terminal_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point start_;
  double next_line_s_ = 0;
  RemainingTime remaining_;
};

}  // namespace meltpath::cli
