#include "services/planner/jobs/plan/range_files.h"

#include "common/base/lists.h"
#include "common/formats/layer_codec.h"
#include "common/formats/read_back.h"
#include "common/worker/reason.h"
#include "services/planner/jobs/plan/plan_job.h"
#include "services/planner/task/artifacts.h"

namespace meltpath::planner {

absl::Status RangeFiles::Open(const v1::LayerRange& range, int version) {
  MP_ASSIGN_OR_RETURN(formats_, ScanFormats(build_.spec()));
  MP_ASSIGN_OR_RETURN(header_, HeaderOf(build_, context_));
  // The other ranges of such a job may be written already.
  if (version == 1) header_.recoat_s = 0;
  if (version == 1 && WritesTracks(build_.spec())) header_.top_mm = 0;
  std::vector<std::string_view> pieces;
  for (const ScanFormat& format : formats_) pieces.push_back(format.file);
  if (build_.reorders() && PackedPiece(formats_) == kLayersPiece)
    pieces.push_back(kLayersPiece);
  for (const std::string_view piece : pieces) {
    MP_ASSIGN_OR_RETURN(writers_.emplace_back(), context_.store.Create(RangeKey(
                                                     context_, range, piece)));
  }
  return absl::OkStatus();
}

absl::Status RangeFiles::Add(const ToolpathLayer& layer,
                             v1::PlannedRange& result) {
  std::string obp;
  MP_RETURN_IF_ERROR(context_.pool.RunBrief([&]() -> absl::Status {
    MP_RETURN_IF_ERROR(NoteLosses(layer));
    MP_RETURN_IF_ERROR(AppendPieces(layer));
    if (!Writes(build_.spec(), "obp")) return absl::OkStatus();
    const ScanFormat& format = *FindScanFormat("obp");
    AppendScanLayer(format, header_, layer, obp);
    return build_.reorders()
               ? VerifyWritten(format, header_, OnlyLayer(layer), SourceOf(obp))
               : absl::OkStatus();
  }));
  if (!Writes(build_.spec(), "obp")) return absl::OkStatus();
  MP_ASSIGN_OR_RETURN(*result.add_layer_files(),
                      WriteArtifact(context_, ObpFileName(build_, layer.number),
                                    [&] { return std::move(obp); }));
  return absl::OkStatus();
}

absl::Status RangeFiles::Commit(v1::PlannedRange& result) {
  std::set<std::string> warnings;
  losses_.Write(*result.mutable_lost(), warnings);
  AddAll(warnings, result.mutable_losses());
  for (size_t i = 0; i < writers_.size(); ++i) {
    MP_ASSIGN_OR_RETURN(const ObjectDigest digest, writers_[i]->Commit());
    if (i == formats_.size()) break;
    result.add_piece_bytes(digest.size_bytes);
    result.add_piece_sha256(digest.sha256);
  }
  return absl::OkStatus();
}

absl::Status RangeFiles::NoteLosses(const ToolpathLayer& layer) {
  std::set<Loss> losses;
  for (const std::string& name : build_.spec().formats())
    losses.merge(LossesOf(*FindScanFormat(name), header_, layer));
  losses_.Add(losses, layer.number);
  return build_.spec().strict()
             ? Because(v1::REASON_FORMAT_LOSES, RefuseLosses(losses))
             : absl::OkStatus();
}

absl::Status RangeFiles::AppendPieces(const ToolpathLayer& layer) {
  for (size_t i = 0; i < writers_.size(); ++i) {
    text_.clear();
    if (i < formats_.size() && formats_[i].in_pieces()) {
      AppendScanLayer(formats_[i], header_, layer, text_);
    } else {
      AppendPackedLayer(layer, text_);
    }
    MP_RETURN_IF_ERROR(writers_[i]->Append(text_));
  }
  return absl::OkStatus();
}

}  // namespace meltpath::planner
