#include "services/planner/jobs/tune/tune_job.h"

#include "common/formats/scan_writer.h"
#include "common/spec/kinds.h"
#include "common/spec/scan_defaults.h"
#include "services/planner/task/artifacts.h"
#include "services/planner/task/loss_list.h"
#include "services/planner/task/melt_maps.h"
#include "services/planner/task/remote_tuner.h"

namespace meltpath::planner {
namespace {

double MarkedMm(const ToolpathLayer& layer) {
  double length_mm = 0;
  for (const Exposure& e : layer.exposures) length_mm += Distance(e.from, e.to);
  return length_mm;
}

class TuneJob {
 public:
  TuneJob(const v1::TuneSpec& spec, std::string bytes,
          const TaskContext& context)
      : spec_(spec), bytes_(std::move(bytes)), context_(context) {}

  absl::StatusOr<v1::TaskOutcome> Run() {
    MP_RETURN_IF_ERROR(context_.pool.Run([&] { return Survey(); }));
    MP_ASSIGN_OR_RETURN(const auto writer,
                        CreateArtifact(context_, "path.csv"));
    std::string header;
    AppendScanHeader(format_, header_, header);
    absl::Status status = writer->Append(header);
    MP_RETURN_IF_ERROR(ForEachLayer([&](ToolpathLayer layer) {
                         if (status.ok()) status = Tune(layer, *writer);
                         return status.ok();
                       }).status());
    MP_RETURN_IF_ERROR(status);
    if (result_.layers().empty()) {
      return BadInput(
          "{}: there is nothing to tune: no powered line is longer than twice "
          "end_mm, which is {}",
          spec_.path().name(), spec_.tuning().end_mm());
    }
    std::set<std::string> lost;
    losses_.Write(*result_.mutable_losses(), lost);
    AddAll(lost, result_.mutable_warnings());
    AddLayerWarnings(warnings_, *result_.mutable_warnings());
    MP_ASSIGN_OR_RETURN(*result_.add_outputs(),
                        CommitArtifact(*writer, "path.csv"));
    return FinishJob(context_, result_, &v1::JobSummary::mutable_tune,
                     [&] { return RenderTuneReport(result_, evidence_); });
  }

 private:
  absl::StatusOr<ScanFacts> ForEachLayer(const LayerVisitor& visit) const {
    return ReadScanFile(
        spec_.path().name(), SourceOf(bytes_), DefaultsOf(spec_),
        [&](ToolpathLayer layer) {
          if (spec_.has_last_layer() && layer.number > spec_.last_layer()) {
            return false;
          }
          return layer.number < spec_.first_layer() ||
                 layer.exposures.empty() || visit(std::move(layer));
        });
  }

  // Finds a fault in the last layer before hours go into the first.
  absl::Status Survey() {
    int layers = 0;
    MP_ASSIGN_OR_RETURN(ScanFacts facts,
                        ForEachLayer([&](const ToolpathLayer& layer) {
                          ++layers;
                          total_mm_ += MarkedMm(layer);
                          return true;
                        }));
    if (layers == 0) {
      return BadInput("{}: the file has no exposures{}", spec_.path().name(),
                      spec_.has_first_layer() || spec_.has_last_layer()
                          ? " in the layers that were asked for"
                          : "");
    }
    header_.source = facts.source;
    losses_.Add(LossesOf(format_, header_));
    if (facts.source.has_lasers)
      facts.warnings.emplace_back(
          "Each laser is tuned alone, without the heat of the others, and "
          "their times drift apart.");
    WarnOfUnused(DefaultsOf(spec_), facts);
    AddAll(facts.warnings, result_.mutable_warnings());
    return absl::OkStatus();
  }

  absl::Status Tune(ToolpathLayer& layer, ObjectWriter& writer) {
    losses_.Add(LossesOf(format_, header_, layer), layer.number);
    std::map<int, ToolpathLayer> lasers;
    for (const Exposure& e : layer.exposures)
      lasers.try_emplace(e.laser, ToolpathLayer{layer.number, layer.z_mm})
          .first->second.exposures.push_back(e);
    layer.exposures.clear();
    for (auto& [laser, own] : lasers) {
      MP_RETURN_IF_ERROR(TuneLaser(own));
      layer.exposures.insert(layer.exposures.end(), own.exposures.begin(),
                             own.exposures.end());
    }
    std::string text;
    AppendScanLayer(format_, header_, layer, text);
    return writer.Append(text);
  }

  absl::Status TuneLaser(ToolpathLayer& layer) {
    const double length_mm = MarkedMm(layer);
    absl::StatusOr<TuningOutcome> tuned = TuneRemotely(
        context_, BodyOf(spec_), spec_.tuning(), layer,
        /*with_maps=*/result_.layers().empty(), [&](double share) {
          context_.report_progress((done_mm_ + share * length_mm) / total_mm_);
        });
    MP_RETURN_IF_ERROR(
        At(fmt::format("{}: layer {}", spec_.path().name(), layer.number),
           tuned.status()));
    done_mm_ += length_mm;
    warnings_.insert(warnings_.end(), tuned->warnings.begin(),
                     tuned->warnings.end());
    if (tuned->result) {
      if (result_.layers().empty()) evidence_ = std::move(tuned->evidence);
      *result_.add_layers() = *tuned->result;
      AddTuning(*tuned->result, *result_.mutable_summary());
    }
    return absl::OkStatus();
  }

  const v1::TuneSpec& spec_;
  const std::string bytes_;
  const TaskContext& context_;
  v1::TuneResult result_ = NewResult<v1::TuneResult>(spec_);
  // Of the first layer that was tuned.
  v1::TuningEvidence evidence_;
  std::vector<std::string> warnings_;
  const ScanFormat& format_ = *FindScanFormat("csv");
  ScanHeader header_{.beam = DefaultsOf(spec_)};
  LossList losses_;
  double total_mm_ = 0;
  double done_mm_ = 0;
};

}  // namespace

absl::StatusOr<v1::TaskOutcome> RunTuneTask(const TaskContext& context) {
  MP_ASSIGN_OR_RETURN(const v1::TuneSpec spec,
                      Resolve(context.request.spec().tune()));
  MP_ASSIGN_OR_RETURN(std::string bytes, context.ReadInput(spec.path()));
  return TuneJob(spec, std::move(bytes), context).Run();
}

}  // namespace meltpath::planner
