#include "tools/cli/terminal.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "common/base/lists.h"
#include "common/report/format.h"
#include "common/text/utf8.h"

namespace meltpath::cli {
namespace {

constexpr int kBarWidth = 30;

void PrintToError(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

FlagSpelling& Spelling() {
  static FlagSpelling spelling;
  return spelling;
}

void PrintNote(std::string_view label, std::string_view text) {
  PrintToError(
      fmt::format("{}: {}\n", label, Printable(Spelling().Apply(text))));
}

void Print(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
}

void PrintList(bool json, const std::string& heading,
               const std::vector<std::string>& entries) {
  Print(json ? fmt::format("[{}]\n", Listed(entries, ","))
             : fmt::format("{}{}", heading, Listed(entries, "")));
}

std::optional<double> RemainingTime::Update(double now_s, double share) {
  // Time spent in the queue says nothing of the pace.
  if (!first_ || share <= first_->share) {
    first_ = {now_s, share};
    return std::nullopt;
  }
  return (now_s - first_->time_s) * (1 - share) / (share - first_->share);
}

std::string ProgressLine(double share, std::optional<double> remaining_s) {
  share = share > 0 ? std::min(share, 1.0) : 0;
  std::string line =
      fmt::format("[{:-<{}}] {:3}%", std::string(share * kBarWidth, '#'),
                  kBarWidth, static_cast<int>(share * 100));
  if (remaining_s && share < 1) {
    line +=
        *remaining_s < 60
            ? fmt::format("  {} s left", std::ceil(*remaining_s))
            : fmt::format("  {} left", report::FormatDuration(*remaining_s));
  }
  return line;
}

ProgressBar::ProgressBar(bool visible)
    : visible_(visible),
      terminal_(isatty(STDERR_FILENO) != 0),
      start_(std::chrono::steady_clock::now()) {}

void ProgressBar::Show(double share, std::string_view detail) {
  if (!visible_) return;
  const double now_s =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_)
          .count();
  const std::optional<double> remaining_s = remaining_.Update(now_s, share);
  const std::string line = ProgressLine(share, remaining_s) + Printable(detail);
  if (terminal_) {
    // With wrapping off, so that a narrow window still redraws in place.
    PrintToError("\r\x1b[?7l" + line + "\x1b[K\x1b[?7h");
    drawn_ = true;
  } else if ((remaining_s && now_s >= next_line_s_) || share >= 1) {
    PrintToError(line + "\n");
    // Ever rarer, so that the log of a long job stays short.
    next_line_s_ = std::max(now_s + 1, now_s * 1.25);
  }
}

void ProgressBar::Clear() {
  if (drawn_) PrintToError("\r\x1b[K");
  drawn_ = false;
}

}  // namespace meltpath::cli
