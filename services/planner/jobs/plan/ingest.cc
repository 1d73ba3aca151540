#include "services/planner/jobs/plan/ingest.h"

#include <tbb/parallel_for.h>

#include "common/base/limits.h"
#include "common/formats/layer_codec.h"
#include "common/formats/scan_header.h"
#include "common/formats/settings.h"
#include "common/spec/scan_defaults.h"
#include "common/text/lines.h"
#include "common/text/utf8.h"
#include "common/wire/layer_wire.h"
#include "services/planner/powder_bed/features/solid.h"
#include "services/planner/task/sliced_part.h"

namespace meltpath::planner {
namespace {

constexpr size_t kChunkVectors = 200'000;
constexpr size_t kChunkLayers = 256;
// The outlines of all layers stay in memory.
constexpr int64_t kMaxSolidPoints = 40'000'000;

// What a machine would act on, besides the outlines.
void NameAllButShapes(const ToolpathLayer& layer,
                      std::set<std::string>& names) {
  const auto name = [&](bool has, const std::string& what) {
    if (has) AddName(what, names);
  };
  for (const Directive& directive : layer.directives) {
    name(!directive.name.empty(), directive.name);
    name(directive.pause_s > 0, "the input's pauses");
  }
  name(std::any_of(layer.exposures.begin(), layer.exposures.end(),
                   [](const Exposure& e) { return e.laser != 0; }),
       "the input's lasers");
  for (const Style& style : layer.styles) {
    name(style.has_power || style.has_speed, "the input's powers and speeds");
    name(style.repeat, "the input's repeats");
    name(style.motion.delays(), "the input's delays or skywriting");
    for (const auto& [setting, value] : style.settings)
      name(setting == kFocusSetting ? value != "0" : !IsOnlyIdentity(setting),
           "the setting " + Quoted(setting));
  }
}

class Ingester {
 public:
  Ingester(const v1::PlanSpec& spec, const TaskContext& context)
      : spec_(spec), context_(context) {}

  absl::Status Take(ToolpathLayer layer) {
    MP_RETURN_IF_ERROR(context_.CheckStop());
    if (layer.number > kMaxLayers)
      return BadInput("layer {} is past the limit of {}", layer.number,
                      kMaxLayers);
    const double below_mm = last_ == 0 ? std::min(0.0, layer.z_mm) : last_z_mm_;
    if (layer.z_mm < below_mm)
      return BadInput("layer {} is at z = {} mm, below the layer before it",
                      layer.number, layer.z_mm);
    // A table has no rows for empty layers, nor for those below its first.
    const bool first = last_ == 0;
    for (const int known = last_; last_ + 1 < layer.number;) {
      ++last_;
      const double share = (last_ - known) / (1.0 * layer.number - known);
      const double z_mm =
          std::round(std::lerp(below_mm, layer.z_mm, share) * 1e6) / 1e6;
      if (!first) {
        pending_.push_back({last_, z_mm});
        continue;
      }
      input_.add_tops_mm(z_mm);
      input_.add_vectors(0);
      input_.add_solids();
    }
    last_ = layer.number;
    last_z_mm_ = layer.z_mm;
    pending_vectors_ += layer.exposures.size();
    pending_.push_back(std::move(layer));
    return pending_vectors_ >= kChunkVectors || pending_.size() >= kChunkLayers
               ? Flush()
               : absl::OkStatus();
  }

  absl::StatusOr<v1::SlicedInput> Finish(ScanFacts facts) {
    MP_RETURN_IF_ERROR(Flush());
    if (header_.bounds.min.x > header_.bounds.max.x)
      return BadInput("the file has no exposures");
    input_.set_format_version(kSlicedInputVersion);
    input_.set_format(facts.format);
    input_.set_hatched(filled_ || facts.has_hatches || !enclosed_);
    if (!input_.hatched() && lit_ && unlit_) {
      input_.set_hatched(true);
      facts.warnings.emplace_back(
          "The file has only contours, but is not hatched: some are at 0 W, "
          "and would then melt.");
    }
    input_.set_source(
        PackSource(input_.hatched() ? facts.source : OfContours(facts.source)));
    const Box3& box = header_.bounds;
    for (const double mm : {box.min.x, box.min.y, box.max.x, box.max.y})
      input_.add_footprint_mm(mm);
    facts.parts.merge(header_.parts);
    if (facts.parts.size() > kMaxPartsOnPlate)
      return BadInput("it has {} parts, and the limit is {}",
                      facts.parts.size(), kMaxPartsOnPlate);
    for (const auto& [number, name] : facts.parts) {
      input_.add_part_numbers(number);
      input_.add_part_names(name.empty() ? spec_.part().name()
                                         : ValidUtf8(name));
    }
    if (turned_)
      facts.warnings.emplace_back(
          "Some contours run against the direction that their flags say. The "
          "flags decide which are holes.");
    if (all_holes_)
      facts.warnings.emplace_back(
          "In some layers, every contour of a part has the flag of a hole. "
          "There, their directions decide which are "
          "holes, or else which lie inside others.");
    if (input_.hatched()) {
      // New jumps have to be timed, whatever the file has.
      facts.used_jump |= facts.source.syntax != Syntax::kOvf;
      WarnOfUnused(DefaultsOf(spec_), facts);
    } else if (own_beam_) {
      facts.warnings.emplace_back(
          "The file's powers and speeds are not used: its contours are hatched "
          "anew, with power_w and speed_mm_s.");
    }
    for (const std::string& warning : facts.warnings)
      input_.add_warnings(ValidUtf8(warning));
    return std::move(input_);
  }

 private:
  // What is left of a file whose contours are hatched anew.
  ScanSource OfContours(const ScanSource& given) const {
    ScanSource source{.ovf_job = given.ovf_job, .dropped = given.dropped};
    for (const std::string& name : given.extras) {
      if (given.syntax == Syntax::kOvf) source.extras.insert(name);
      if (given.syntax != Syntax::kOvf)
        source.dropped.insert(name + ", as the contours are hatched anew");
    }
    for (const std::string& name : unused_)
      source.dropped.insert(name + ", as the contours are hatched anew");
    return source;
  }

  absl::Status Flush() {
    if (pending_.empty()) return absl::OkStatus();
    std::vector<Outlines> outlines(pending_.size());
    std::vector<Region> solids(pending_.size());
    std::vector<std::string> packed(pending_.size());
    tbb::parallel_for(size_t{0}, pending_.size(), [&](size_t i) {
      outlines[i] = OutlinesOf(pending_[i]);
      solids[i] = SolidOf(pending_[i], outlines[i], spec_.hatch_mm());
      AppendPackedLayer(pending_[i], packed[i]);
    });
    input_.add_chunks(pending_[0].number);
    MP_ASSIGN_OR_RETURN(const auto writer, context_.store.Create(ChunkKey(
                                               context_, pending_[0].number)));
    for (size_t i = 0; i < pending_.size(); ++i) {
      Note(pending_[i], outlines[i]);
      *input_.add_solids() = ToProto(solids[i]);
      for (const Ring& ring : solids[i]) points_ += std::ssize(ring) + 8;
      MP_RETURN_IF_ERROR(writer->Append(packed[i]));
    }
    pending_.clear();
    pending_vectors_ = 0;
    if (points_ > kMaxSolidPoints)
      return BadInput(
          "the outlines up to layer {} have more points than the limit of {}",
          last_, kMaxSolidPoints);
    return writer->Commit().status();
  }

  void Note(const ToolpathLayer& layer, const Outlines& outlines) {
    header_.Add(layer);
    input_.add_tops_mm(layer.z_mm);
    input_.add_vectors(layer.exposures.size());
    for (const Exposure& e : layer.exposures)
      (e.power_w > 0 ? lit_ : unlit_) = true;
    turned_ |= outlines.turned;
    all_holes_ |= outlines.all_holes;
    NameAllButShapes(layer, unused_);
    enclosed_ |= !outlines.regions.empty();
    for (const Exposure& e : outlines.open)
      filled_ |= e.kind != ExposureKind::kContour &&
                 layer.StyleOf(e).shape != RecordShape::kOpen;
    for (const Style& style : layer.styles)
      own_beam_ |= style.has_power || style.has_speed;
    // Open lines within a contour are its fill. Outside, they are supports.
    if (!filled_) filled_ = HasFill(outlines);
  }

  const v1::PlanSpec& spec_;
  const TaskContext& context_;
  v1::SlicedInput input_;
  ScanHeader header_;
  std::vector<ToolpathLayer> pending_;
  size_t pending_vectors_ = 0;
  int last_ = 0;
  double last_z_mm_ = 0;
  int64_t points_ = 0;
  // What hatching the contours anew would lose.
  std::set<std::string> unused_;
  bool turned_ = false;
  bool all_holes_ = false;
  bool enclosed_ = false;
  bool filled_ = false;
  bool lit_ = false;
  bool unlit_ = false;
  bool own_beam_ = false;
};

}  // namespace

std::string SlicedInputKey(const TaskContext& context) {
  return context.Scratch("input.pb");
}

std::string ChunkKey(const TaskContext& context, int first_layer) {
  return context.Scratch(fmt::format("input-{}", first_layer));
}

absl::Status Ingest(const v1::PlanSpec& spec,
                    const decltype(Part::slices)& read,
                    const TaskContext& context) {
  Ingester ingester(spec, context);
  absl::Status status;
  MP_ASSIGN_OR_RETURN(ScanFacts facts,
                      read(DefaultsOf(spec), [&](ToolpathLayer layer) {
                        status = ingester.Take(std::move(layer));
                        return status.ok();
                      }));
  const absl::StatusOr<v1::SlicedInput> input =
      status.ok() ? ingester.Finish(std::move(facts)) : status;
  MP_RETURN_IF_ERROR(At(spec.part().name(), input.status()));
  return WriteMessage(context.store, SlicedInputKey(context), *input);
}

}  // namespace meltpath::planner
