#include "tools/cli/follow.h"

#include <fnmatch.h>

#include <cmath>
#include <set>
#include <utility>
#include <vector>

#include "common/base/lists.h"
#include "common/base/status.h"
#include "common/spec/kinds.h"
#include "services/planner/planner_service.h"
#include "tools/cli/spec_flags.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

std::string FewOf(std::vector<std::string> files) {
  constexpr int kFirst = 3;
  constexpr int kLast = 2;
  if (const int more = std::ssize(files) - kFirst - kLast; more > 1) {
    files.erase(files.begin() + kFirst + 1, files.end() - kLast);
    files[kFirst] = fmt::format("{} more", more);
  }
  return Listed(files);
}

// A scan file from an earlier job could be taken for this one's.
void WarnOfStrangers(const planner::JobKind& kind,
                     const std::filesystem::path& folder,
                     const std::vector<std::string>& written) {
  const std::set<std::string> own(written.begin(), written.end());
  std::set<std::string> strangers;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    for (const std::string& pattern : kind.outputs) {
      if (fnmatch(pattern.c_str(), entry.path().filename().c_str(), 0) == 0 &&
          !own.contains(entry.path())) {
        strangers.insert(entry.path());
      }
    }
  }
  if (strangers.empty()) return;
  PrintNote("warning",
            FewOf({strangers.begin(), strangers.end()}) +
                (strangers.size() == 1 ? " was already there, and is"
                                       : " were already there, and are") +
                " not this job's");
}

// `jobs` has no flags for a spec, and speaks of those of the job's own command.
void SpellAsItsCommand(v1::JobSpec spec) {
  const SpecField* kind = KindField(spec);
  if (kind == nullptr) return;
  SpellAsFlags(FlagsOf(*kind->message_type()));
  for (const JobInput& input : InputsOf(spec))
    Spelling().AddOwnText(input.file->name());
}

}  // namespace

absl::StatusOr<v1::Job> Follow(const std::string& id, Client& client,
                               bool quiet) {
  ProgressBar bar(!quiet);
  std::set<std::string> shown;
  bool first = true;
  return client.Watch(id, [&](const v1::Job& job) {
    if (std::exchange(first, false)) SpellAsItsCommand(job.spec());
    std::vector<std::string> notes = ToVector(job.warnings());
    if (!job.waiting_for().empty()) {
      notes.push_back("waiting for " + job.waiting_for());
    }
    for (const std::string& warning : notes) {
      if (!shown.insert(warning).second) continue;
      bar.Clear();
      PrintNote("warning", warning);
    }
    std::string figures;
    for (const v1::Figure& figure : job.figures()) {
      const bool count = figure.value() == std::floor(figure.value());
      figures += fmt::format("  {} {:.{}g}", figure.name(), figure.value(),
                             count ? 10 : 3);
    }
    bar.Show(job.progress(), figures);
  });
}

absl::Status Verdict(const v1::Job& job) {
  if (job.state() == v1::JOB_STATE_SUCCEEDED) return absl::OkStatus();
  if (job.state() == v1::JOB_STATE_CANCELLED) {
    return Error(
        absl::StatusCode::kCancelled, "job {} was cancelled{}", job.id(),
        job.artifacts().empty() ? ""
                                : "; its files hold the best result so far");
  }
  const auto code = static_cast<absl::StatusCode>(job.error().code());
  return {code == absl::StatusCode::kOk ? absl::StatusCode::kUnknown : code,
          job.error().message()};
}

absl::Status Deliver(const v1::Job& job, Client& client, OutputFolder& folder) {
  if (job.artifacts().empty()) MP_RETURN_IF_ERROR(Verdict(job));
  MP_RETURN_IF_ERROR(folder.Save(job, client));
  std::vector<std::string> files;
  for (const v1::FileRef& artifact : job.artifacts()) {
    files.push_back(folder.path() / artifact.name());
  }
  if (const auto kind = planner::KindOf(job.spec())) {
    WarnOfStrangers(*kind, folder.path(), files);
    const std::string remark = kind->remark != nullptr ? kind->remark(job) : "";
    if (!remark.empty()) PrintNote("note", remark);
    Print(kind->summarise(job));
  }
  Print(Printable("Wrote " + FewOf(files)) + "\n");
  return Verdict(job);
}

}  // namespace meltpath::cli
