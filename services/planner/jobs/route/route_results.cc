// The last task of a route job.

#include <algorithm>

#include "common/formats/scan_writer.h"
#include "common/graph/route_files.h"
#include "services/planner/jobs/route/route_job.h"
#include "services/planner/route/fibre_search.h"
#include "services/planner/route/metal_search.h"
#include "services/planner/task/artifacts.h"

namespace meltpath::planner {
namespace {

class RouteResults {
 public:
  RouteResults(const route::RouteInput& input, const TaskContext& context)
      : input_(input),
        problem_(input.problem),
        spec_(input.spec),
        context_(context),
        summary_(*result_.mutable_summary()) {
    AddAll(input.warnings, result_.mutable_warnings());
  }

  absl::StatusOr<v1::TaskOutcome> Write() {
    MP_ASSIGN_OR_RETURN(std::vector<Route> routes, Candidates());
    if (problem_.process == route::Process::kMetal)
      MP_RETURN_IF_ERROR(KeepCoolest(routes));
    MP_ASSIGN_OR_RETURN(verdict_, context_.pool.Run([&] {
      return Judge(problem_, routes[0], context_.stop);
    }));
    if (!spec_.has_score() && !verdict_.faults.empty()) {
      return Error(absl::StatusCode::kInternal,
                   "{} gave a route that breaks a rule. {}", spec_.method(),
                   verdict_.faults[0]);
    }
    context_.pool.Run([&] { Summarise(); });
    if (verdict_.faults.empty()) MP_RETURN_IF_ERROR(WriteRoute());

    return FinishJob(context_, result_, &v1::JobSummary::mutable_route, [&] {
      return RenderRouteReport(result_, problem_, verdict_, heats_);
    });
  }

 private:
  absl::StatusOr<std::vector<Route>> Candidates() {
    std::vector<Route> routes;
    if (spec_.has_score()) {
      MP_ASSIGN_OR_RETURN(const std::string bytes,
                          context_.ReadInput(spec_.score()));
      MP_ASSIGN_OR_RETURN(
          routes.emplace_back(),
          ReadRoute(
              spec_.score().name(), bytes, problem_.graph,
              problem_.process == route::Process::kWireframe ? 1 : INT_MAX));
      return routes;
    }
    MP_ASSIGN_OR_RETURN(
        const auto found,
        ReadMessage<v1::FoundRoute>(context_.store,
                                    context_.Scratch(route::kFoundRouteFile)));
    if (found.has_effort()) *summary_.mutable_effort() = found.effort();
    result_.mutable_warnings()->MergeFrom(found.warnings());
    MP_ASSIGN_OR_RETURN(const auto candidates,
                        route::CandidatesOf(found, problem_.graph));
    for (const route::Steps& steps : candidates)
      routes.push_back(route::RouteOf(problem_.graph, steps));
    return routes;
  }

  // One that keeps to the jumps beats any that does not.
  absl::Status KeepCoolest(std::vector<Route>& routes) {
    const auto cost = [&](const v1::MetalScore& score) {
      return std::pair(spec_.has_max_jumps()
                           ? std::max(score.jumps(), spec_.max_jumps())
                           : 0,
                       score.hot_area_mm2());
    };
    for (size_t i = 0; i < routes.size(); ++i) {
      MP_ASSIGN_OR_RETURN(RouteHeat heat,
                          HeatOf(context_, problem_, routes[i], spec_));
      if (i > 0 && cost(heat.score) >= cost(heats_[0].score)) continue;
      heats_ = {std::move(heat)};
      std::swap(routes[0], routes[i]);
    }
    for (const auto pattern : {Zigzag, Chessboard}) {
      context_.report_progress((1.0 + heats_.size()) / 4);
      MP_ASSIGN_OR_RETURN(
          heats_.emplace_back(),
          HeatOf(context_, problem_,
                 route::RouteOf(problem_.graph, pattern(problem_.pixels)),
                 spec_));
    }
    for (const char* name : {"route", "zigzag", "chessboard"}) {
      v1::MetalScore& score = heats_[summary_.metal_size()].score;
      score.set_name(name);
      *summary_.add_metal() = score;
    }
    const v1::MetalScore& own = summary_.metal(0);
    if (!spec_.has_score() && spec_.has_max_jumps() &&
        own.jumps() > spec_.max_jumps()) {
      result_.add_warnings(
          fmt::format("The raster's shape needs {} jumps, more than max_jumps, "
                      "which is {}.",
                      own.jumps(), spec_.max_jumps()));
    }
    if (own.hot_area_mm2() == 0)
      result_.add_warnings(
          "No sample of the surface is above hot_k, so the hot area says "
          "nothing; lower it.");
    return absl::OkStatus();
  }

  void Summarise() {
    summary_.set_nodes(problem_.graph.nodes());
    summary_.set_edges(problem_.graph.edges());
    summary_.set_prints(verdict_.prints);
    summary_.set_print_mm(verdict_.print_mm);
    summary_.set_travels(verdict_.travels);
    summary_.set_travel_mm(verdict_.travel_mm);
    AddAll(verdict_.faults, summary_.mutable_faults());
    if (problem_.process == route::Process::kFibre) {
      v1::FibreScore& score = *summary_.mutable_fibre();
      score.set_sharp_turns(verdict_.sharp_turns.size());
      score.set_moderate_turns(verdict_.moderate_turns.size());
      score.set_doubled_edges(verdict_.doubled_edges);
      score.set_shortest_walk_mm(ShortestWalkMm(problem_.graph));
    } else if (const std::vector<double>& sag_mm = verdict_.sag_mm;
               !sag_mm.empty()) {
      v1::WireframeScore& score = *summary_.mutable_wireframe();
      score.set_peak_sag_mm(verdict_.PeakSagMm());
      score.set_peak_step(1 + std::max_element(sag_mm.begin(), sag_mm.end()) -
                          sag_mm.begin());
      score.set_final_sag_mm(sag_mm.back());
      score.set_collisions(verdict_.collisions);
      score.set_head_turn_deg(verdict_.head_turn_deg);
    }
  }

  absl::Status WriteRoute() {
    MP_RETURN_IF_ERROR(WriteOutput(context_, result_, "route.csv",
                                   [&] { return RouteCsv(verdict_.route); }));
    MP_RETURN_IF_ERROR(WriteOutput(context_, result_, "route.gcode", [&] {
      return RouteGcode(problem_, verdict_.route, spec_);
    }));
    if (problem_.process != route::Process::kMetal) return absl::OkStatus();
    const ToolpathLayer layer = ScanOf(problem_, verdict_.route, spec_);
    MP_RETURN_IF_ERROR(WriteOutput(context_, result_, "path.csv", [&] {
      return ScanFileOf(*FindScanFormat("csv"), {}, layer);
    }));
    MP_RETURN_IF_ERROR(WriteOutput(context_, result_, "route.cli", [&] {
      return ScanFileOf(*FindScanFormat("cli"), {{{1, spec_.graph().name()}}},
                        layer);
    }));
    if (!input_.from_mesh) return absl::OkStatus();
    return WriteOutput(context_, result_, "nodes.txt", [&] {
      std::string text;
      for (int node = 0; node < problem_.graph.nodes(); ++node) {
        const Point3 p = problem_.graph.at(node);
        text += fmt::format("{} {} {}\n", p.x, p.y, p.z);
      }
      return text;
    });
  }

  const route::RouteInput& input_;
  const route::Problem& problem_;
  const v1::RouteSpec& spec_;
  const TaskContext& context_;
  v1::RouteResult result_ = NewResult<v1::RouteResult>(spec_);
  v1::RouteSummary& summary_;
  route::Verdict verdict_;
  std::vector<RouteHeat> heats_;
};

}  // namespace

absl::StatusOr<v1::TaskOutcome> JudgeAndWrite(const route::RouteInput& input,
                                              const TaskContext& context) {
  return RouteResults(input, context).Write();
}

}  // namespace meltpath::planner
