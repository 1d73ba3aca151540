#include "services/planner/jobs/build_up/build_up_job.h"

#include <cmath>
#include <numeric>

#include "common/base/limits.h"
#include "common/formats/scan_writer.h"
#include "common/spec/kinds.h"
#include "services/planner/powder_bed/edges/search.h"
#include "services/planner/task/artifacts.h"
#include "services/planner/task/melt_maps.h"

namespace meltpath::planner {
namespace {

// Of the job's time.
constexpr double kSearchShare = 0.5;
// The grid disagrees if its objective ratio is higher by this much.
constexpr double kGridDoubt = 0.15;
constexpr int kMapPoints = 300;

class BuildUpJob {
 public:
  BuildUpJob(const v1::BuildUpSpec& spec, const TaskContext& context)
      : spec_(spec), context_(context), hatch_(HatchOf(spec, spec.line_mm())) {}

  absl::StatusOr<v1::TaskOutcome> Run() {
    MP_RETURN_IF_ERROR(Search());
    result_.set_build_up_lines(summary().build_up_lines());
    result_.set_objective_ratio(summary().objective_ratio());
    AddAll(offsets_mm_, summary().mutable_offsets_mm());
    *result_.mutable_offsets_mm() = summary().offsets_mm();
    MP_RETURN_IF_ERROR(Check());

    const std::vector<Exposure> winner = Path(offsets_mm_);
    std::vector<v1::MeltMaps> maps(2);
    MP_ASSIGN_OR_RETURN(maps[0], Draw("Plain hatching", Path({})));
    MP_ASSIGN_OR_RETURN(maps[1], Draw("With build-up", winner));
    MP_RETURN_IF_ERROR(WriteOutput(context_, result_, "path.csv", [&] {
      return ScanFileOf(*FindScanFormat("csv"), {}, {1, 0, winner});
    }));
    return FinishJob(context_, result_, &v1::JobSummary::mutable_build_up,
                     [&] { return RenderBuildUpReport(result_, maps); });
  }

 private:
  v1::BuildUpSummary& summary() { return *result_.mutable_summary(); }

  std::vector<Exposure> Path(std::span<const double> offsets_mm) const {
    return RectanglePath(
        hatch_, LinePlaces(offsets_mm, spec_.hatch_mm(), kSimulatedWidth));
  }

  absl::Status Search() {
    HatchClient heat(context_);
    MP_ASSIGN_OR_RETURN(const EdgeObjective objective,
                        EdgeObjective::Create(hatch_, heat));
    MP_ASSIGN_OR_RETURN(const CountSearch count, SearchCount(objective));
    *result_.mutable_count() = ResultOf(count);
    if (spec_.method() == "count") {
      TakeCount();
    } else {
      MP_RETURN_IF_ERROR(TakeCmaes(objective));
    }
    MP_ASSIGN_OR_RETURN(const MidLineDepths depths,
                        objective.MidLine(offsets_mm_));
    *summary().mutable_depths() = ResultOf(depths);
    for (const double lateral_mm_s : spec_.lateral_mm_s()) {
      MP_ASSIGN_OR_RETURN(const CountSearch other,
                          SearchCountAt(hatch_, lateral_mm_s, heat));
      *summary().add_sweep() = ResultOf(other);
    }
    return absl::OkStatus();
  }

  void TakeCount() {
    const int lines = result_.count().build_up_lines();
    offsets_mm_.assign(lines, 0);
    offsets_mm_.resize(std::max(lines, spec_.offsets()), spec_.hatch_mm());
    summary().set_build_up_lines(lines);
    summary().set_objective_ratio(result_.count().objective_ratios(lines));
    if (lines == kMaxBuildUpLines) {
      result_.add_warnings(fmt::format(
          "The search ends at {} lines, and more might be better.", lines));
    }
  }

  absl::Status TakeCmaes(const EdgeObjective& objective) {
    MP_ASSIGN_OR_RETURN(
        const CmaesResult found,
        SearchOffsets(objective, spec_.offsets(),
                      {.population = spec_.population(),
                       .generations = spec_.generations(),
                       .seed = spec_.seed()},
                      [&](double share, double ratio) {
                        context_.report(kSearchShare * share,
                                        {MakeFigure("objective_ratio", ratio)});
                      }));
    AddAll(found.convergence, result_.mutable_convergence());
    result_.set_ending(EndingName(found.ending));
    const double ratio = std::min(found.convergence.back(), 1.0);
    offsets_mm_ = ratio < 1 ? found.best
                            : std::vector(found.best.size(), spec_.hatch_mm());
    summary().set_objective_ratio(ratio);
    summary().set_build_up_lines(std::lround(
        offsets_mm_.size() -
        std::accumulate(offsets_mm_.begin(), offsets_mm_.end(), 0.0) /
            spec_.hatch_mm()));
    const int lines = result_.count().build_up_lines();
    if (const double other = result_.count().objective_ratios(lines);
        other + 0.01 < ratio) {
      result_.add_warnings(fmt::format(
          "The method count does better: {:.3g} with {} extra lines. CMA-ES "
          "needs more {}.",
          other, lines, lines >= spec_.offsets() ? "offsets" : "generations"));
    }
    return absl::OkStatus();
  }

  absl::Status Check() {
    if (spec_.has_cell_mm() && spec_.cell_mm() == 0) return absl::OkStatus();
    const std::optional<double> cell_mm =
        spec_.has_cell_mm()
            ? spec_.cell_mm()
            : ChooseCheckCell(hatch_, summary().depths().inside_mm());
    if (!cell_mm) {
      result_.add_warnings(
          "The grid engine did not check the result: a cell that resolves this "
          "melt would take long. cell_mm runs the check anyway.");
      return absl::OkStatus();
    }
    MP_ASSIGN_OR_RETURN(
        *summary().mutable_grid(),
        CheckOnGrid(context_, BodyOf(spec_), hatch_, offsets_mm_, *cell_mm));
    if (summary().grid().objective_ratio() >
        summary().objective_ratio() + kGridDoubt) {
      result_.add_warnings(fmt::format(
          "The grid engine does not confirm the result: it gives an objective "
          "ratio of {:.3g} on cells of {:.3g} mm.",
          summary().grid().objective_ratio(), *cell_mm));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<v1::MeltMaps> Draw(const char* label,
                                    const std::vector<Exposure>& path) const {
    // Rows of points fall on the plain lines.
    const double hatch_mm = spec_.hatch_mm();
    const double cell_mm = std::max(hatch_mm / 2, spec_.line_mm() / kMapPoints);
    const double margin_mm = std::ceil(5 * hatch_mm / cell_mm) * cell_mm;
    return SimulateMaps(
        context_, BodyOf(spec_), path,
        {label,
         {{-margin_mm, -margin_mm},
          {spec_.line_mm() + margin_mm, (kEdgeRows + 10) * hatch_mm}},
         cell_mm});
  }

  const v1::BuildUpSpec& spec_;
  const TaskContext& context_;
  const Hatching hatch_;
  v1::BuildUpResult result_ = NewResult<v1::BuildUpResult>(spec_);
  std::vector<double> offsets_mm_;
};

}  // namespace

absl::StatusOr<v1::TaskOutcome> RunBuildUpTask(const TaskContext& context) {
  MP_ASSIGN_OR_RETURN(const v1::BuildUpSpec spec,
                      Resolve(context.request.spec().build_up()));
  return BuildUpJob(spec, context).Run();
}

}  // namespace meltpath::planner
