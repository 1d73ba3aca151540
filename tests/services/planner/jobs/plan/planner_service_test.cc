// Drives the planner as the gateway does, with a real thermal service.

#include "services/planner/planner_service.h"

#include <grpcpp/channel.h>

#include "common/runtime/server.h"
#include "common/store/keys.h"
#include "meltpath/v1/plan_task.pb.h"
#include "services/thermal/thermal_service.h"
#include "tests/meshes/meshes.h"
#include "tests/support/support.h"

namespace meltpath::planner {
namespace {

using test::FailsWith;
using test::IsBadInput;
using test::Must;

class PlannerServiceTest : public testing::Test {
 protected:
  void SetPart(const Mesh& mesh) {
    const std::string bytes = test::BinaryStl(mesh);
    auto writer = Must(store_->CreateUnnamed());
    ASSERT_OK(writer->Append(bytes));
    spec().mutable_part()->set_name("part.stl");
    spec().mutable_part()->set_sha256(writer->Digest().sha256);
    ASSERT_OK(writer->CommitAs(InputKey(spec().part().sha256())));
  }

  v1::PlanSpec& spec() { return *request_.mutable_spec()->mutable_plan(); }

  absl::StatusOr<v1::TaskOutcome> Run(const v1::Task& task = {}) {
    request_.set_job_id("job");
    *request_.mutable_task() = task;
    grpc::ClientContext context;
    const auto reader = stub_->RunTask(&context, request_);
    v1::TaskOutcome outcome;
    for (v1::RunTaskResponse response; reader->Read(&response);) {
      outcome = response.outcome();
    }
    MP_RETURN_IF_ERROR(FromGrpc(reader->Finish()));
    return outcome;
  }

  // The outcome of the last task.
  v1::TaskOutcome RunAll(const v1::TaskOutcome& prepared) {
    v1::TaskOutcome outcome;
    for (const v1::Task& task : prepared.tasks()) outcome = Must(Run(task));
    return outcome;
  }

  test::TempDir folder_;
  std::unique_ptr<ObjectStore> store_ =
      Must(OpenObjectStore(folder_.path(), {.durable = false}));
  ComputePool pool_{2};
  prometheus::Registry registry_;
  thermal::ThermalService thermal_{pool_, registry_};
  std::unique_ptr<Server> thermal_server_ =
      Must(Server::Start({.listen = "127.0.0.1:0"}, {&thermal_}, registry_));
  PlannerService planner_{
      *store_, Connect(thermal_server_->address(), kInternalMessageBytes),
      [] { return absl::UnavailableError("there is no trainer"); }, pool_,
      registry_};
  std::unique_ptr<Server> server_ =
      Must(Server::Start({.listen = "127.0.0.1:0"}, {&planner_}, registry_));
  std::unique_ptr<v1::WorkerService::Stub> stub_ =
      v1::WorkerService::NewStub(Connect(server_->address()));
  v1::RunTaskRequest request_;
};

TEST_F(PlannerServiceTest, TasksGiveTheSameFilesInAnySequenceAndTwiceOver) {
  SetPart(test::OverhangMesh({10, 12, 3}, 8, 1));
  spec().set_search_moves(50);
  v1::TaskOutcome prepared = Must(Run());
  ASSERT_GE(prepared.tasks_size(), 3);
  double weights = 0;
  for (const v1::Task& task : prepared.tasks()) weights += task.weight();
  EXPECT_NEAR(weights, 1, 1e-9);

  const v1::TaskOutcome first = RunAll(prepared);
  EXPECT_EQ(first.summary().plan().layers(), 80);
  EXPECT_NEAR(first.summary().plan().volume_mm3(), 360 + 216, 1e-6);
  EXPECT_EQ(first.artifacts_size(), 3);
  std::reverse(prepared.mutable_tasks()->begin(),
               prepared.mutable_tasks()->end() - 1);
  EXPECT_EQ(RunAll(prepared).SerializeAsString(), first.SerializeAsString());
}

TEST_F(PlannerServiceTest, TheFirstLayerOfAnOverhangIsHot) {
  SetPart(test::OverhangMesh({10, 10, 3}, 10, 3));
  const auto mean_rise_k = [&](int layer) {
    spec().set_first_layer(layer);
    spec().set_last_layer(layer);
    return RunAll(Must(Run())).summary().plan().sequential().mean_k() - 300;
  };
  EXPECT_GT(mean_rise_k(61), 3 * mean_rise_k(60));
  EXPECT_GT(mean_rise_k(61), 3 * mean_rise_k(120));
}

TEST_F(PlannerServiceTest, RefusesInTheFirstTaskWhatCannotBePlanned) {
  SetPart(test::BoxMesh({0, 0, 0}, {900, 900, 10}));
  EXPECT_TRUE(IsBadInput(Run(), "part.stl: layer 1: "));
  SetPart(test::BoxMesh({0, 0, 0}, {600, 600, 1500}));
  EXPECT_TRUE(IsBadInput(Run(), "vectors, and the limit"));
  spec().set_layer_mm(0.01);
  EXPECT_TRUE(IsBadInput(Run(), "150000 layers"));
  SetPart(test::BoxMesh({0, 0, 0}, {5, 5, 0.1}));
  spec().add_report_layers(11);
  EXPECT_TRUE(IsBadInput(Run(), "report_layers has 11"));
  spec().clear_report_layers();
  spec().set_first_layer(11);
  EXPECT_TRUE(IsBadInput(Run(), "the part has 10 layers"));
}

TEST_F(PlannerServiceTest, ALostThermalServiceIsWorthARetry) {
  SetPart(test::BoxMesh({0, 0, 0}, {8, 8, 0.1}));
  const v1::TaskOutcome prepared = Must(Run());
  thermal_server_->Shutdown();
  EXPECT_TRUE(FailsWith(Run(prepared.tasks(0)).status(),
                        absl::StatusCode::kUnavailable, "thermal service"));
  EXPECT_THAT(Must(store_->List(ScratchPrefix("job"))), testing::IsEmpty());
}

TEST_F(PlannerServiceTest, ADamagedPieceNeverReachesTheScanFile) {
  SetPart(test::BoxMesh({0, 0, 0}, {8, 8, 0.1}));
  const v1::TaskOutcome prepared = Must(Run());
  ASSERT_OK(Run(prepared.tasks(0)));
  ASSERT_OK(WriteObject(*store_, ScratchKey("job", "1-2-plan.cli"),
                        "$$LAYER/0.05\n"));
  EXPECT_TRUE(FailsWith(Run(prepared.tasks(1)).status(),
                        absl::StatusCode::kDataLoss, "1-2-plan.cli"));
  EXPECT_THAT(Must(store_->List(ArtifactPrefix("job"))), testing::IsEmpty());
}

TEST_F(PlannerServiceTest, RefusesATaskOfANewerFormat) {
  v1::PlanTask payload;
  payload.set_format_version(3);
  payload.mutable_range();
  v1::Task task;
  task.set_stage(1);
  task.set_payload(payload.SerializeAsString());
  spec();
  EXPECT_TRUE(FailsWith(Run(task).status(),
                        absl::StatusCode::kFailedPrecondition,
                        "format version up to 2"));
}

}  // namespace
}  // namespace meltpath::planner
