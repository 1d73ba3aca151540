// The job table in either database. schema.cc describes the columns.

#pragma once

#include "services/gateway/table/job_table.h"
#include "services/gateway/table/sql.h"

namespace meltpath::gateway {

// The `state` of a row of `inputs`.
enum InputState { kInputKept, kInputGoing, kInputGone };

class SqlJobTable final : public JobTable {
 public:
  explicit SqlJobTable(std::unique_ptr<SqlDatabase> database)
      : db_(std::move(database)) {}

  // In sql_jobs.cc.
  absl::StatusOr<JobChange> Create(const v1::Job& asked,
                                   const std::string& request_id,
                                   int max_unfinished) override;
  absl::StatusOr<v1::Job> Get(const std::string& id) override;
  absl::StatusOr<std::optional<v1::Job>> Find(
      const std::string& tenant, const std::string& request_id) override;
  absl::StatusOr<JobPage> List(const JobQuery& query) override;
  absl::StatusOr<int64_t> Count(v1::JobState state) override;
  absl::StatusOr<JobChange> Cancel(const std::string& id,
                                   const v1::TaskOutcome& kept) override;
  absl::Status Delete(const std::string& id) override;

  // In sql_tasks.cc.
  absl::StatusOr<std::optional<ClaimedTask>> Claim(
      Duration term, const std::string& worker) override;
  absl::Status Renew(const Lease& lease, Duration term,
                     const TaskProgress& progress) override;
  absl::StatusOr<v1::Job> Finish(const Lease& lease,
                                 const v1::TaskOutcome& outcome) override;
  absl::StatusOr<v1::Job> Fail(const Lease& lease, const absl::Status& error,
                               bool parked) override;
  absl::Status Retry(const Lease& lease, Duration delay) override;
  absl::Status Release(const Lease& lease, Duration delay) override;
  absl::StatusOr<int> RestartRunningJobs() override;

  // In sql_upkeep.cc.
  absl::StatusOr<std::string> Identity() override;
  absl::StatusOr<std::vector<std::string>> ListEnded(Duration age) override;
  absl::StatusOr<std::vector<std::string>> ListUnswept(Duration age) override;
  absl::Status MarkSwept(const std::string& id) override;
  absl::Status SweepLater(const std::string& id, Duration delay) override;
  absl::Status NoteUpload(const std::string& key) override;
  absl::StatusOr<bool> CondemnInput(const std::string& key,
                                    Duration age) override;
  absl::Status MarkInputGone(const std::string& key) override;
  absl::StatusOr<std::optional<WebhookCall>> ClaimWebhook(
      Duration term) override;
  absl::Status SettleWebhook(const WebhookCall& call,
                             const absl::Status& result,
                             std::optional<Duration> retry_after) override;

 private:
  absl::Status HandBack(const Lease& lease, Duration delay, int released);

  const std::unique_ptr<SqlDatabase> db_;
};

}  // namespace meltpath::gateway
