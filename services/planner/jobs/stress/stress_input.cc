#include "common/spec/scan_defaults.h"
#include "common/store/keys.h"
#include "common/text/utf8.h"
#include "common/toolpath/feature.h"
#include "common/toolpath/timeline.h"
#include "services/planner/jobs/stress/stress_job.h"
#include "services/planner/task/stored_source.h"

namespace meltpath::planner {
namespace {

constexpr double kUsualCells = 2500;
constexpr double kCellsPerStep = 16;
constexpr double kMaxSteps = 50'000;
constexpr char kSequential[] = "sequential";

// Without a layer in the spec, it takes the first that has a beam, and puts it
// there.
absl::StatusOr<ToolpathLayer> ReadBeam(const v1::FileRef& file,
                                       v1::StressSpec& spec,
                                       const TaskContext& context,
                                       std::vector<std::string>& warnings) {
  MP_ASSIGN_OR_RETURN(const ByteSource source,
                      StoredSource(context.store, InputKey(file.sha256())));
  ToolpathLayer found;
  bool several = false;
  MP_ASSIGN_OR_RETURN(
      ScanFacts facts,
      ReadScanFile(file.name(), source, DefaultsOf(spec),
                   [&](ToolpathLayer layer) {
                     std::erase_if(layer.exposures, [](const Exposure& e) {
                       return e.power_w == 0 || e.duration_s == 0;
                     });
                     if (layer.exposures.empty() ||
                         (spec.has_layer() && layer.number != spec.layer()))
                       return true;
                     several = !found.exposures.empty();
                     if (!several) found = std::move(layer);
                     return !several && !spec.has_layer();
                   }));
  if (found.exposures.empty())
    return spec.has_layer()
               ? BadInput("{}: layer {} has no exposures", file.name(),
                          spec.layer())
               : BadInput("{}: the file has no exposures", file.name());
  if (several)
    facts.warnings.push_back(fmt::format(
        "The file has several layers, and none was chosen. This is layer {}.",
        found.number));
  WarnOfUnused(DefaultsOf(spec), facts);
  for (const std::string& warning : facts.warnings)
    warnings.push_back(ValidUtf8(file.name() + ": " + warning));
  spec.set_layer(found.number);
  return found;
}

bool ByFeature(const Exposure& a, const Exposure& b) {
  return a.feature < b.feature;
}

// Within a feature, the times between marks stay as they are.
void SortByFeature(ToolpathLayer& layer) {
  Timeline timeline(layer, JumpSpeedMmS(layer));
  std::stable_sort(layer.exposures.begin(), layer.exposures.end(), ByFeature);
  PerLaser<double> shifts_s;
  for (Exposure& e : layer.exposures) {
    const std::optional<Exposure>& last = timeline.Last(e.laser);
    if (!last || last->feature != e.feature)
      shifts_s[e.laser] = timeline.Ready(e) - e.start_s;
    e.start_s += shifts_s[e.laser];
    timeline.Add(e);
  }
}

double Joules(const ToolpathLayer& layer) {
  double joules = 0;
  for (const Exposure& e : layer.exposures) joules += e.power_w * e.duration_s;
  return joules;
}

absl::Status CheckOnPlate(const ToolpathLayer& layer, const Box& plate) {
  for (const Exposure& e : layer.exposures) {
    for (const Point p : {e.from, e.to}) {
      if (p.x >= plate.min.x && p.x <= plate.max.x && p.y >= plate.min.y &&
          p.y <= plate.max.y)
        continue;
      return BadInput(
          "the path leaves the plate at ({:.6g}, {:.6g}) mm, {:.6g} s into "
          "layer {}; the plate reaches from ({:.6g}, {:.6g}) to ({:.6g}, "
          "{:.6g}), so give a larger box_mm",
          p.x, p.y, e.start_s, layer.number, plate.min.x, plate.min.y,
          plate.max.x, plate.max.y);
    }
  }
  return absl::OkStatus();
}

absl::Status ChoosePlate(const ToolpathLayer& layer, v1::StressSpec& spec) {
  Box scanned;
  double lit_s = 0;
  for (const Exposure& e : layer.exposures) {
    scanned.Add(e.from);
    scanned.Add(e.to);
    lit_s += e.duration_s;
  }
  if (spec.box_mm().empty()) {
    const double margin_mm =
        std::max({scanned.width(), scanned.height(), 2 * spec.plate_mm()}) / 10;
    for (const double mm :
         {scanned.min.x - margin_mm, scanned.min.y - margin_mm,
          scanned.max.x + margin_mm, scanned.max.y + margin_mm})
      spec.add_box_mm(mm);
  }
  const double width_mm = spec.box_mm(2) - spec.box_mm(0);
  const double height_mm = spec.box_mm(3) - spec.box_mm(1);
  if (!spec.has_cell_mm())
    spec.set_cell_mm(std::min(std::sqrt(width_mm * height_mm / kUsualCells),
                              std::min(width_mm, height_mm) / 8));
  const double columns = std::round(width_mm / spec.cell_mm());
  const double rows = std::round(height_mm / spec.cell_mm());
  if (std::min(columns, rows) < 4 || columns * rows > kMaxPlateCells) {
    return BadInput(
        "cell_mm is {}, which gives {} x {} cells; use {:.2g} to {:.2g}, for "
        "at least 4 a side and at most {} in all",
        spec.cell_mm(), columns, rows,
        1.06 * std::sqrt(width_mm * height_mm / kMaxPlateCells),
        std::min(width_mm, height_mm) / 4, kMaxPlateCells);
  }
  const double steps = (scanned.width() + spec.cell_mm()) *
                       (scanned.height() + spec.cell_mm()) /
                       std::pow(spec.cell_mm(), 2) / kCellsPerStep;
  if (!spec.has_step_s()) spec.set_step_s(lit_s / std::max(steps, 20.0));
  if (lit_s / spec.step_s() > kMaxSteps)
    return BadInput("step_s is {}, which gives more steps than the limit of {}",
                    spec.step_s(), kMaxSteps);
  return absl::OkStatus();
}

}  // namespace

PlateGrid GridOf(const v1::StressSpec& spec) {
  // The thickest ply is this many times the thinnest.
  constexpr double kGrading = 5;
  PlateGrid grid{
      {{spec.box_mm(0), spec.box_mm(1)}, {spec.box_mm(2), spec.box_mm(3)}}};
  grid.columns = std::lround(grid.box.width() / spec.cell_mm());
  grid.rows = std::lround(grid.box.height() / spec.cell_mm());
  // A thick plate is heated no deeper than a thin one.
  const double growth =
      std::pow(kGrading * std::max(1.0, spec.plate_mm() / 0.5),
               1.0 / (spec.plies() - 1));
  const double top_mm =
      spec.plate_mm() * (growth - 1) / (std::pow(growth, spec.plies()) - 1);
  for (int ply = 0; ply < spec.plies(); ++ply)
    grid.plies_mm.push_back(top_mm * std::pow(growth, ply));
  return grid;
}

absl::StatusOr<v1::StressTask> SurveyPaths(v1::StressSpec spec,
                                           const TaskContext& context) {
  v1::StressTask task;
  std::vector<std::string> warnings;
  MP_ASSIGN_OR_RETURN(const ToolpathLayer own,
                      ReadBeam(spec.path(), spec, context, warnings));
  MP_RETURN_IF_ERROR(ChoosePlate(own, spec));
  const Box plate = GridOf(spec).box;
  MP_RETURN_IF_ERROR(At(spec.path().name(), CheckOnPlate(own, plate)));
  task.add_orders(spec.path().name());
  for (const v1::FileRef& file : spec.compare()) {
    MP_ASSIGN_OR_RETURN(const ToolpathLayer other,
                        ReadBeam(file, spec, context, warnings));
    MP_RETURN_IF_ERROR(At(file.name(), CheckOnPlate(other, plate)));
    // Plans all call their table path.csv.
    const bool taken =
        std::count(task.orders().begin(), task.orders().end(), file.name()) > 0;
    task.add_orders(
        taken ? fmt::format("{} ({})", file.name(), task.orders_size() + 1)
              : file.name());
    if (std::abs(Joules(other) / Joules(own) - 1) > 0.01)
      warnings.push_back(fmt::format(
          "{} has {:.4g} J against {:.4g} J, so more than the order differs.",
          *task.orders().rbegin(), Joules(other), Joules(own)));
  }
  if (spec.baseline() == kSequential &&
      !std::is_sorted(own.exposures.begin(), own.exposures.end(), ByFeature))
    task.add_orders(kSequential);
  if (spec.plate_mm() > std::min(plate.width(), plate.height()) / 5)
    warnings.emplace_back(
        "The plate is thicker than a fifth of its width, which is too thick "
        "for plate theory.");
  AddAll(warnings, task.mutable_warnings());
  *task.mutable_spec() = std::move(spec);
  return task;
}

absl::StatusOr<std::vector<Exposure>> PathOfOrder(const v1::StressTask& task,
                                                  const TaskContext& context) {
  v1::StressSpec spec = task.spec();
  const bool sequential = task.order() > spec.compare_size();
  std::vector<std::string> known;
  MP_ASSIGN_OR_RETURN(
      ToolpathLayer layer,
      ReadBeam(task.order() == 0 || sequential ? spec.path()
                                               : spec.compare(task.order() - 1),
               spec, context, known));
  if (sequential) SortByFeature(layer);
  SortByTime(layer.exposures);
  return std::move(layer.exposures);
}

}  // namespace meltpath::planner
