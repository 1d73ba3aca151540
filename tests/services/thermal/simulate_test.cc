#include <grpcpp/channel.h>

#include "common/runtime/rpc.h"
#include "common/runtime/server.h"
#include "common/spec/material_spec.h"
#include "common/wire/beam_wire.h"
#include "services/thermal/thermal_service.h"
#include "tests/beam/reference.h"
#include "tests/support/support.h"

namespace meltpath::thermal {
namespace {

using absl::StatusCode;
using test::FailsWith;
using Responses = std::vector<v1::SimulateResponse>;

v1::Simulation& AddSnake(v1::SimulateRequest& request, int lines) {
  const Simulation snake = test::Snake(lines, 5);
  v1::Simulation& message = *request.add_simulations();
  *message.mutable_material() = MaterialToProto(snake.material);
  message.set_initial_k(snake.initial_k);
  for (const Exposure& exposure : snake.path)
    *message.add_path() = ToProto(exposure);
  return message;
}

// Takes longer than a test may.
v1::SimulateRequest Endless(const std::string& engine) {
  v1::SimulateRequest request;
  v1::Simulation& simulation = AddSnake(request, 2000);
  simulation.set_engine(engine);
  simulation.set_maps(true);
  simulation.set_cell_mm(0.01);
  if (engine == "grid") {
    for (const double mm : {0.0, 0.0, 5.0, 5.0, 0.5}) simulation.add_box_mm(mm);
  }
  return request;
}

class SimulateTest : public testing::Test {
 protected:
  void Start(ThermalOptions options) {
    service_.emplace(pool_, registry_, std::move(options));
    server_ = test::Must(
        Server::Start({.listen = "127.0.0.1:0"}, {&*service_}, registry_));
    stub_ = v1::ThermalService::NewStub(Connect(server_->address()));
  }

  absl::StatusOr<Responses> Call(
      const v1::SimulateRequest& request,
      std::chrono::milliseconds limit = std::chrono::minutes(2)) {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + limit);
    const auto reader = stub_->Simulate(&context, request);
    Responses responses;
    for (v1::SimulateResponse response; reader->Read(&response);) {
      if (!response.has_progress()) responses.push_back(response);
    }
    MP_RETURN_IF_ERROR(FromGrpc(reader->Finish()));
    return responses;
  }

  // Returns once the one call that is allowed has ended.
  void AwaitRoom() {
    v1::SimulateRequest request;
    AddSnake(request, 1);
    absl::Status status;
    do status = Call(request).status();
    while (absl::IsResourceExhausted(status));
    EXPECT_OK(status);
  }

  ComputePool pool_{2};
  prometheus::Registry registry_;
  std::optional<ThermalService> service_;
  std::unique_ptr<Server> server_;
  std::unique_ptr<v1::ThermalService::Stub> stub_;
};

TEST_F(SimulateTest, AnswersABatchInChunks) {
  Start({});
  v1::SimulateRequest request;
  v1::Simulation& first = AddSnake(request, 2);
  for (const double value : {2.5, 0.1, 0.02, 0.007}) first.add_probes(value);
  first.mutable_derivatives()->set_count(2);
  first.add_pools_s(0.002);
  v1::Simulation& second = AddSnake(request, 1);
  // More than a message may hold.
  for (const double mm : {0.0, 0.0, 6.0, 6.0, 0.005}) second.add_box_mm(mm);
  second.set_cell_mm(0.005);
  second.add_snapshots_s(0.001);

  const Responses responses = test::Must(Call(request));
  ASSERT_GT(responses.size(), 10);
  EXPECT_TRUE(responses[0].has_setup());
  EXPECT_NEAR(
      responses[1].probes().temperatures_k(0),
      300 + test::ReferenceRise(test::Snake(2, 5), {2.5, 0.1, 0.02, 0.007}),
      0.1);
  EXPECT_EQ(responses[2].probes().derivatives_size(), 6);
  EXPECT_GT(responses[3].end().pools(0).depth_mm(), 0.03);
  int values = 0;
  for (size_t i = 4; i < responses.size(); ++i) {
    EXPECT_EQ(responses[i].simulation(), 1);
    values += responses[i].field().values_size();
  }
  EXPECT_EQ(values, 1201 * 1201 * 2);
  EXPECT_TRUE(responses.back().has_end());
}

TEST_F(SimulateTest, ChecksTheWholeBatchFirst) {
  Start({});
  v1::SimulateRequest request = Endless("grid");
  AddSnake(request, 2).mutable_path(1)->set_start_s(0.001);
  EXPECT_TRUE(
      test::IsBadInput(Call(request), "simulations[1]: path[1]: start_s"));
  EXPECT_TRUE(test::IsBadInput(Call({}), "there are 0 simulations"));
}

TEST_F(SimulateTest, OverloadIsRefusedAndCancellingStopsTheWork) {
  Start({.max_calls = 1});
  for (const char* engine : {"analytic", "grid"}) {
    grpc::ClientContext context;
    const auto reader = stub_->Simulate(&context, Endless(engine));
    v1::SimulateResponse response;
    ASSERT_TRUE(reader->Read(&response));
    EXPECT_TRUE(FailsWith(Call(Endless(engine)).status(),
                          StatusCode::kResourceExhausted, "busy"));
    context.TryCancel();
    EXPECT_EQ(reader->Finish().error_code(), grpc::CANCELLED);
    AwaitRoom();
  }
}

TEST_F(SimulateTest, ADeadlineStopsTheWork) {
  Start({.max_calls = 1});
  EXPECT_TRUE(absl::IsDeadlineExceeded(
      Call(Endless("grid"), std::chrono::milliseconds(300)).status()));
  AwaitRoom();
}

TEST_F(SimulateTest, AutoFallsBackAndCudaDoesNot) {
  bool present = false;
  Start({.open_device = [&]() -> absl::StatusOr<std::unique_ptr<Device>> {
    if (present) return OpenEmulatedDevice();
    return absl::FailedPreconditionError("it is unplugged");
  }});
  v1::SimulateRequest request;
  v1::Simulation& simulation = AddSnake(request, 1);
  const auto setup = [&] { return test::Must(Call(request))[0].setup(); };
  EXPECT_EQ(setup().device(), "cpu");
  EXPECT_EQ(setup().fallback(), "it is unplugged");
  simulation.set_device("cuda");
  EXPECT_TRUE(FailsWith(Call(request).status(), StatusCode::kFailedPrecondition,
                        "no usable CUDA device: it is unplugged"));
  present = true;
  EXPECT_EQ(setup().device(), "emulated");
  simulation.set_device("cpu");
  EXPECT_EQ(setup().device(), "cpu");
}

TEST_F(SimulateTest, LasersThatFireTogetherAddUp) {
  Start({});
  for (const std::string engine : {"analytic", "grid"}) {
    const auto rise_k = [&](const std::vector<int>& lasers) {
      v1::SimulateRequest request;
      v1::Simulation& simulation = AddSnake(request, 1);
      simulation.clear_path();
      for (const int laser : lasers) {
        const double y = 0.3 * laser;
        *simulation.add_path() =
            ToProto(Exposure{.from = {0, y},
                             .to = {1, y},
                             .start_s = 5e-4 * laser,
                             .duration_s = laser == 0 ? 2e-3 : 1e-3,
                             .power_w = 100,
                             .sigma_mm = 0.1,
                             .laser = laser});
      }
      simulation.set_engine(engine);
      simulation.set_cell_mm(0.025);
      for (const double mm : {-0.5, -0.5, 1.5, 0.8, 0.5})
        simulation.add_box_mm(mm);
      for (const double value : {0.7, 0.15, 0.0, 2e-3})
        simulation.add_probes(value);
      for (const v1::SimulateResponse& response : test::Must(Call(request))) {
        if (response.has_probes())
          return response.probes().temperatures_k(0) - simulation.initial_k();
      }
      return 0.0;
    };
    const double second_k = rise_k({1});
    EXPECT_GT(second_k, 50) << engine;
    EXPECT_NEAR(rise_k({0, 1}) / (rise_k({0}) + second_k), 1, 0.01) << engine;
  }
}

}  // namespace
}  // namespace meltpath::thermal
