#include <algorithm>

#include "common/base/status.h"
#include "common/formats/probes_csv.h"
#include "common/formats/scan_file.h"
#include "common/spec/scan_defaults.h"
#include "common/toolpath/timeline.h"
#include "common/wire/beam_wire.h"
#include "common/wire/layer_wire.h"
#include "services/planner/jobs/simulate/simulate_job.h"
#include "services/planner/task/part_cache.h"

namespace meltpath::planner {
namespace {

constexpr int kPoolSamples = 24;

absl::Status ReadLayer(const v1::SimulateSpec& spec, std::string_view bytes,
                       Question& question) {
  const std::string& name = spec.path().name();
  const ScanDefaults defaults = DefaultsOf(spec);
  // Those with exposures that were read.
  std::vector<int> numbers;
  const auto visit = [&](ToolpathLayer layer) {
    if (layer.exposures.empty()) return true;
    numbers.push_back(layer.number);
    if (spec.has_layer() ? layer.number != spec.layer() : numbers.size() > 1) {
      return spec.has_layer();
    }
    SortByTime(layer.exposures);
    question.layer = std::move(layer);
    return !spec.has_layer();
  };
  MP_ASSIGN_OR_RETURN(ScanFacts facts,
                      ReadScanFile(name, SourceOf(bytes), defaults, visit));
  if (numbers.empty()) return BadInput("{}: the file has no exposures", name);
  if (question.layer.exposures.empty()) {
    return BadInput(
        "{}: layer {} has no exposures; those that do lie from {} to {}", name,
        spec.layer(), numbers.front(), numbers.back());
  }
  WarnOfUnused(defaults, facts);
  if (!spec.has_layer() && numbers.size() > 1) {
    facts.warnings.push_back(fmt::format(
        "The file has several layers, and none was chosen. This is layer {}.",
        numbers[0]));
  }
  question.warnings = std::move(facts.warnings);
  question.sigma_assumed = facts.used_sigma;
  return absl::OkStatus();
}

// Evenly over the time that the beam is on, up to its very end.
void AddPoolTimes(const std::vector<Exposure>& path,
                  v1::Simulation& simulation) {
  double lit_s = 0;
  for (const Exposure& e : path) lit_s += e.power_w > 0 ? e.duration_s : 0;
  double passed_s = 0;
  double last_s = 0;
  int next = 1;
  for (const Exposure& e : path) {
    if (e.power_w <= 0 || e.duration_s <= 0) continue;
    for (; next <= kPoolSamples; ++next) {
      const double into_s = lit_s * next / kPoolSamples - passed_s;
      if (into_s > e.duration_s + 1e-9 * lit_s) break;
      last_s = std::max(last_s, e.start_s + std::min(into_s, e.duration_s));
      simulation.add_pools_s(last_s);
    }
    passed_s += e.duration_s;
  }
}

// A path beside its part would heat nothing but powder.
absl::Status CheckOnPart(const v1::SimulateSpec& spec, const SlicedPart& part,
                         Question& question) {
  constexpr double kBesideMm = 0.5;
  const Box3& box = part.bounds;
  const std::vector<Exposure>& path = question.layer.exposures;
  const size_t beside =
      std::count_if(path.begin(), path.end(), [&](const Exposure& e) {
        const Point middle{(e.from.x + e.to.x) / 2, (e.from.y + e.to.y) / 2};
        return std::max({box.min.x - middle.x, middle.x - box.max.x,
                         box.min.y - middle.y, middle.y - box.max.y}) >
               kBesideMm;
      });
  if (beside == path.size()) {
    return BadInput(
        "{}: the path lies beside the part, which reaches from ({:.6g}, "
        "{:.6g}) to ({:.6g}, {:.6g}) mm",
        spec.part().name(), box.min.x, box.min.y, box.max.x, box.max.y);
  }
  if (beside > 0) {
    question.warnings.push_back(
        fmt::format("{} of {} exposures lie beside the part, on powder.",
                    beside, path.size()));
  }
  return absl::OkStatus();
}

// Slices from the layer's top to the base, thicker with depth.
absl::Status AddStrata(const v1::SimulateSpec& spec, const SlicedPart& part,
                       double top_mm, v1::Simulation& simulation) {
  constexpr double kThinnestMm = 0.02;
  // The last layer can end up to half its thickness above the part.
  constexpr double kAboveMm = 0.1;
  const double height_mm = part.bounds.size().z;
  if (top_mm < 1e-3 || top_mm > height_mm + kAboveMm) {
    return BadInput(
        "{}: the layer is at z = {} mm, but the part reaches from 0 to {:.6g} "
        "mm",
        spec.part().name(), top_mm, height_mm);
  }
  Region above;
  for (double depth_mm = 0; depth_mm < top_mm - 1e-5;) {
    const double thickness_mm =
        std::min(std::max(kThinnestMm, depth_mm / 25), top_mm - depth_mm);
    const double z_mm =
        std::min(top_mm - depth_mm - thickness_mm / 2, height_mm - 1e-3);
    Region solid = part.Slice(part.bounds.min.z + z_mm).region;
    if (depth_mm == 0 || solid != above)
      *simulation.add_strata()->mutable_solid() = ToProto(solid);
    v1::Stratum& last = *simulation.mutable_strata()->rbegin();
    last.set_thickness_mm(last.thickness_mm() + thickness_mm);
    above = std::move(solid);
    depth_mm += thickness_mm;
  }
  return absl::OkStatus();
}

void DescribeQuestion(const v1::SimulateSpec& spec, Question& question) {
  v1::Simulation& simulation = question.simulation;
  *simulation.mutable_material() = spec.material_properties();
  simulation.set_initial_k(spec.initial_k());
  for (const Exposure& e : question.layer.exposures)
    *simulation.add_path() = ToProto(e);
  simulation.set_engine(spec.engine());
  simulation.set_device(spec.device());
  *simulation.mutable_box_mm() = spec.box_mm();
  simulation.set_cell_mm(spec.cell_mm());
  for (const Probe& p : question.probes) {
    for (const double value : {p.x_mm, p.y_mm, p.depth_mm, p.t_s})
      simulation.add_probes(value);
  }
  if (spec.has_snapshot_s()) simulation.add_snapshots_s(spec.snapshot_s());
  if (spec.snapshot_at_end()) simulation.add_snapshots_s(question.end_s());
  AddPoolTimes(question.layer.exposures, simulation);
  if (spec.engine() == "grid" && !spec.depth_map()) {
    // The pools are no reason to step on past what was asked.
    double last_s =
        simulation.snapshots_s().empty() ? 0 : simulation.snapshots_s(0);
    for (const Probe& probe : question.probes)
      last_s = std::max(last_s, probe.t_s);
    auto& pools_s = *simulation.mutable_pools_s();
    pools_s.erase(std::upper_bound(pools_s.begin(), pools_s.end(), last_s),
                  pools_s.end());
  }
  simulation.set_maps(spec.depth_map());
  simulation.set_tolerance(spec.tolerance());
  if (spec.derivatives()) {
    simulation.mutable_derivatives()->set_count(simulation.path_size());
    simulation.mutable_derivatives()->set_summed(true);
  }
  simulation.set_solidification(spec.solidification());
  simulation.set_insulated_sides(spec.sides() == "insulated");
  simulation.set_insulated_bottom(spec.bottom() == "insulated");
}

}  // namespace

absl::StatusOr<Question> ReadQuestion(const v1::SimulateSpec& spec,
                                      const TaskContext& context) {
  Question question;
  MP_ASSIGN_OR_RETURN(std::string bytes, context.ReadInput(spec.path()));
  MP_RETURN_IF_ERROR(
      context.pool.Run([&] { return ReadLayer(spec, bytes, question); }));
  if (spec.has_probes()) {
    MP_ASSIGN_OR_RETURN(bytes, context.ReadInput(spec.probes()));
    MP_ASSIGN_OR_RETURN(question.probes, context.pool.Run([&] {
      return ReadProbesCsv(spec.probes().name(), bytes);
    }));
  }
  DescribeQuestion(spec, question);
  if (spec.has_part()) {
    MP_ASSIGN_OR_RETURN(
        const auto part,
        context.parts.Load(context.store, spec.part(), spec.units()));
    MP_RETURN_IF_ERROR(CheckOnPart(spec, *part, question));
    question.warnings.insert(question.warnings.end(), part->warnings.begin(),
                             part->warnings.end());
    MP_RETURN_IF_ERROR(context.pool.Run([&] {
      return AddStrata(spec, *part, question.layer.z_mm, question.simulation);
    }));
  }
  return question;
}

}  // namespace meltpath::planner
