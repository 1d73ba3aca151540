#include "tests/fuzz/plan_all.h"

#include <zlib.h>

#include <condition_variable>
#include <stdexcept>
#include <thread>

#include "common/formats/scan_format.h"
#include "common/runtime/server.h"
#include "common/store/file.h"
#include "common/store/keys.h"
#include "services/planner/planner_service.h"
#include "services/thermal/thermal_service.h"

namespace meltpath::test {
namespace {

template <typename T>
T OrThrow(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::logic_error(result.status().ToString());
  return *std::move(result);
}

struct Thermal {
  ComputePool pool{1};
  prometheus::Registry registry;
  thermal::ThermalService service{pool, registry};
  std::unique_ptr<Server> server =
      OrThrow(Server::Start({}, {&service}, registry));
};

void ChooseOptions(uint64_t bits, v1::PlanSpec& spec) {
  const auto next = [&](uint64_t choices) {
    return std::exchange(bits, bits / choices) % choices;
  };
  spec.set_order(std::array{"best", "lhi", "smartscan", "sequential"}[next(4)]);
  spec.set_features(std::array{"auto", "patches", "lines", "records"}[next(4)]);
  // ILT and Freemelt refuse some builds, which would hide what the others do
  // with them.
  const bool archives = next(2) == 0;
  for (const ScanFormat& format : AllScanFormats()) {
    if (archives || (format.name != "ilt" && format.name != "obf"))
      spec.add_formats(std::string(format.name));
  }
  if (next(8) == 0) spec.set_first_layer(2);
  if (next(8) == 0) spec.set_turn_s(3e-4);
  if (next(8) == 0) spec.set_min_neighbour_s(0.01);
  if (next(8) == 0) spec.set_gas_flow_deg(30);
  if (next(8) == 0) spec.set_keep_parts_apart(true);
  if (next(4) == 0) {
    spec.set_downskin_power_w(100);
    spec.set_upskin_layers(1);
    spec.set_contours_first(true);
    spec.set_overlap_mm(0.1);
    spec.set_min_vector_mm(1);
  }
  spec.set_last_layer(3);
  spec.set_hatch_mm(0.5);
  spec.set_cell_mm(2);
  spec.set_search_moves(1);
}

absl::Status RunTasks(planner::PlannerService& planner,
                      v1::RunTaskRequest request) {
  // Large inputs are slow, and no fault.
  std::stop_source stop;
  const std::jthread timer([&](const std::stop_token& done) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, done, std::chrono::seconds(2),
                                           [] { return false; });
    stop.request_stop();
  });
  const RunningTask running{
      request, [](double, const std::vector<v1::Figure>&) {}, stop.get_token()};
  MP_ASSIGN_OR_RETURN(const v1::TaskOutcome first, planner.Run(running));
  for (const v1::Task& task : first.tasks()) {
    *request.mutable_task() = task;
    MP_RETURN_IF_ERROR(planner.Run(running).status());
  }
  return absl::OkStatus();
}

}  // namespace

bool PlanAnything(std::string_view bytes) {
  static Thermal& thermal = *new Thermal;
  const ScratchFolder folder = OrThrow(ScratchFolder::Create(
      std::filesystem::temp_directory_path(), "meltpath-fuzz-"));
  const auto store =
      OrThrow(OpenObjectStore(folder.path(), {.durable = false}));
  const auto writer = OrThrow(store->CreateUnnamed());
  writer->Append(bytes).IgnoreError();

  v1::RunTaskRequest request;
  request.set_job_id("job");
  v1::PlanSpec& spec = *request.mutable_spec()->mutable_plan();
  spec.mutable_part()->set_name("in");
  spec.mutable_part()->set_sha256(writer->Digest().sha256);
  ChooseOptions(
      crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()),
      spec);
  absl::Status status = writer->CommitAs(InputKey(spec.part().sha256()));

  prometheus::Registry registry;
  planner::PlannerService planner(
      *store, thermal.server->InProcessChannel(),
      [] { return absl::UnavailableError("there is no trainer"); },
      thermal.pool, registry);
  if (status.ok()) status = RunTasks(planner, request);
  if (!status.ok() && !absl::IsInvalidArgument(status) &&
      !absl::IsCancelled(status))
    throw std::logic_error(status.ToString());
  return status.ok();
}

}  // namespace meltpath::test
