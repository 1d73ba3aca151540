// The last task of a plan: joins the ranges into the job's artifacts.

#include <vector>

#include "common/base/status.h"
#include "common/formats/layer_codec.h"
#include "common/formats/read_back.h"
#include "common/store/sha256.h"
#include "common/text/message_json.h"
#include "services/planner/jobs/plan/ingest.h"
#include "services/planner/jobs/plan/plan_job.h"
#include "services/planner/jobs/plan/plan_report.h"
#include "services/planner/jobs/plan/scan_formats.h"
#include "services/planner/task/artifacts.h"
#include "services/planner/task/part_cache.h"
#include "services/planner/task/stored_source.h"

namespace meltpath::planner {
namespace {

absl::StatusOr<v1::PlannedRange> ReadRanges(const v1::PlanAssembly& assembly,
                                            const TaskContext& context) {
  v1::PlannedRange whole;
  for (const v1::LayerRange& range : assembly.ranges()) {
    const int layers = range.last() - range.first() + 1;
    const bool obp = Writes(assembly.spec(), "obp");
    const auto is_whole = [&](const v1::PlannedRange& read) {
      return read.layers_size() == layers && read.vectors_size() == layers &&
             read.mark_length_mm_size() == layers &&
             read.piece_bytes_size() == assembly.spec().formats_size() - obp &&
             read.layer_files_size() == (obp ? layers : 0);
    };
    const std::string key = RangeKey(context, range, kPlannedRangeFile);
    MP_ASSIGN_OR_RETURN(
        auto next, ReadMessage<v1::PlannedRange>(context.store, key, is_whole));
    // A range that an earlier release planned has no hashes.
    while (next.piece_sha256_size() < next.piece_bytes_size()) {
      next.add_piece_sha256();
    }
    Join(next, whole);
  }
  return whole;
}

// A piece that changed in the store would spoil the build.
absl::Status CopyPiece(const std::string& key, int64_t size_bytes,
                       const std::string& sha256, const TaskContext& context,
                       ObjectWriter& writer) {
  Sha256 hash;
  MP_RETURN_IF_ERROR(
      ForEachPiece(context.store, key, [&](std::string_view bytes) {
        MP_RETURN_IF_ERROR(context.CheckStop());
        hash.Update(bytes);
        size_bytes -= std::ssize(bytes);
        return writer.Append(bytes);
      }));
  if (size_bytes == 0 && (sha256.empty() || sha256 == hash.Hex())) {
    return absl::OkStatus();
  }
  return Error(absl::StatusCode::kDataLoss, "{} has changed its {}", key,
               size_bytes == 0 ? "content" : "size");
}

absl::Status JoinPieces(const v1::PlanAssembly& assembly,
                        const ScanHeader& header, const v1::PlannedRange& whole,
                        const std::vector<ScanFormat>& formats, size_t f,
                        const TaskContext& context, ObjectWriter& writer) {
  std::string start;
  AppendScanHeader(formats[f], header, start);
  MP_RETURN_IF_ERROR(writer.Append(start));
  for (int r = 0; r < assembly.ranges_size(); ++r) {
    const int piece = r * formats.size() + f;
    MP_RETURN_IF_ERROR(CopyPiece(
        RangeKey(context, assembly.ranges(r), formats[f].file),
        whole.piece_bytes(piece), whole.piece_sha256(piece), context, writer));
    context.report_progress((f + (r + 1.0) / assembly.ranges_size()) /
                            formats.size());
  }
  return writer.Append(ScanFooter(formats[f]));
}

// Packed layers have checksums of their own.
LayerSource LayersIn(const v1::PlanAssembly& assembly, std::string_view piece,
                     const TaskContext& context) {
  return PackedLayers(assembly.ranges_size(),
                      [&, piece](int range) -> absl::StatusOr<ByteSource> {
                        MP_RETURN_IF_ERROR(context.CheckStop());
                        return StoredSource(
                            context.store,
                            RangeKey(context, assembly.ranges(range), piece));
                      });
}

absl::Status WriteScanFiles(const v1::PlanAssembly& assembly,
                            const ScanHeader& header,
                            const v1::PlannedRange& whole, bool reads_back,
                            const TaskContext& context,
                            v1::PlanResult& result) {
  MP_ASSIGN_OR_RETURN(const std::vector<ScanFormat> formats,
                      ScanFormats(assembly.spec()));
  for (size_t f = 0; f < formats.size(); ++f) {
    const ScanFormat& format = formats[f];
    MP_ASSIGN_OR_RETURN(const auto writer,
                        CreateArtifact(context, format.file));
    const auto encode = [&] {
      return WriteScanFile(
          format, header, LayersIn(assembly, format.file, context),
          [&](std::string_view bytes) { return writer->Append(bytes); });
    };
    MP_RETURN_IF_ERROR(
        format.in_pieces()
            ? JoinPieces(assembly, header, whole, formats, f, context, *writer)
            : context.pool.Run(encode));
    MP_ASSIGN_OR_RETURN(*result.add_outputs(),
                        CommitArtifact(*writer, format.file));
    if (!reads_back) continue;
    // The whole of it, since a setting in one layer may reach the next.
    MP_ASSIGN_OR_RETURN(
        const ByteSource file,
        StoredSource(context.store,
                     ArtifactKey(context.request.job_id(), format.file)));
    MP_RETURN_IF_ERROR(context.pool.Run([&] {
      return VerifyWritten(format, header,
                           LayersIn(assembly, PackedPiece(formats), context),
                           file);
    }));
  }
  result.mutable_outputs()->MergeFrom(whole.layer_files());
  return absl::OkStatus();
}

absl::StatusOr<ScanHeader> LoadHeader(const v1::PlanAssembly& assembly,
                                      const TaskContext& context) {
  const std::string key = SlicedInputKey(context);
  const absl::Status ingested = context.store.Size(key).status();
  if (absl::IsNotFound(ingested)) return HeaderOf(assembly, nullptr, context);
  MP_RETURN_IF_ERROR(ingested);
  MP_ASSIGN_OR_RETURN(const auto part,
                      context.parts.LoadIngested(context.store, key));
  return HeaderOf(assembly, &*part->file, context);
}

std::string ResultJson(v1::PlanResult result) {
  google::protobuf::RepeatedPtrField<v1::LayerResult> layers;
  layers.Swap(result.mutable_layers());
  return ToJson(result, std::vector<const google::protobuf::Message*>(
                            layers.pointer_begin(), layers.pointer_end()));
}

}  // namespace

absl::StatusOr<v1::TaskOutcome> Assemble(const v1::PlanAssembly& assembly,
                                         int version,
                                         const TaskContext& context) {
  if (assembly.footprint_mm_size() != 4) {
    return absl::FailedPreconditionError("the task is damaged");
  }
  MP_ASSIGN_OR_RETURN(const v1::PlannedRange whole,
                      ReadRanges(assembly, context));
  MP_ASSIGN_OR_RETURN(const ScanHeader header, LoadHeader(assembly, context));
  const bool reads_back = !assembly.reordered_format().empty() && version > 1;
  v1::PlanResult result = MakePlanResult(assembly, header, whole, reads_back);
  // Or the recorded spec, used on thinner layers or a taller part, would stop
  // short.
  if (!context.request.spec().plan().has_last_layer())
    result.mutable_spec()->clear_last_layer();
  if (result.summary().vectors() == 0 && assembly.reordered_format().empty()) {
    return BadInput(
        "{}: no layer is wide enough to scan with hatch_mm {}; check the "
        "part's units",
        assembly.spec().part().name(), assembly.spec().hatch_mm());
  }
  MP_RETURN_IF_ERROR(
      At(assembly.spec().part().name(),
         WriteScanFiles(assembly, header, whole, reads_back, context, result)));

  v1::TaskOutcome outcome = OutcomeOf(result, &v1::JobSummary::mutable_plan);
  const auto render = [&] {
    return RenderPlanReport(result, ToVector(whole.evidence()));
  };
  MP_ASSIGN_OR_RETURN(*outcome.add_artifacts(),
                      WriteArtifact(context, "report.html", render));
  MP_ASSIGN_OR_RETURN(*outcome.add_artifacts(),
                      WriteArtifact(context, "result.json", [&] {
                        return ResultJson(std::move(result));
                      }));
  return outcome;
}

}  // namespace meltpath::planner
