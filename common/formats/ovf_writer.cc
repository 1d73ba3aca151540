#include <algorithm>

#include "common/formats/delimited.h"
#include "common/formats/ovf.h"
#include "common/formats/ovf.pb.h"
#include "common/formats/ovf_marking.h"
#include "common/formats/ovf_statistics.h"
#include "common/formats/records.h"
#include "common/formats/settings.h"
#include "common/text/numbers.h"
#include "common/text/utf8.h"
#include "common/toolpath/timeline.h"

namespace meltpath {
namespace {

void AppendLookup(int64_t shell, const std::vector<int64_t>& items,
                  std::string& out) {
  ovf::Lookup table;
  table.set_shell_position(shell);
  table.mutable_item_positions()->Add(items.begin(), items.end());
  // Protobuf would leave out an empty list, and so change the bytes of a plan.
  constexpr std::string_view kEmptyList("\x12\x00", 2);
  AppendDelimited(table, items.empty() ? kEmptyList : "", out);
}

ovf::Block::PowderBed PowderBedOf(const ToolpathLayer& layer,
                                  const Exposure& e) {
  const Role role = layer.RoleOf(e);
  ovf::Block::PowderBed message;
  if (role.border != Role::kNoBorder) message.set_part_area(role.border);
  if (role.skin != Role::kNoSkin) message.set_skin_type(role.skin);
  if (role.hull != Role::kOuterHull) message.set_skin_core_area(role.hull);
  if (e.kind == ExposureKind::kSupport) message.set_structure_type(1);
  return message;
}

void SetPoints(const ScanRecord& record, ovf::Block& block) {
  const bool spots = IsSpot(record.exposures[0]);
  auto& xy_mm = *(spots           ? block.mutable_point_sequence()
                  : record.joined ? block.mutable_line_sequence()
                                  : block.mutable_hatches())
                     ->mutable_xy_mm();
  const auto add = [&](Point p) {
    xy_mm.Add(p.x);
    xy_mm.Add(p.y);
  };
  const bool lone =
      record.exposures.size() == 1 && record.style.tags.contains(kLonePointTag);
  for (const Exposure& e : record.exposures) {
    if (!spots && !lone && (!record.joined || xy_mm.empty())) add(e.from);
    add(e.to);
  }
}

// Writes one plane's blocks and its shell.
class PlaneWriter {
 public:
  // The plane's bytes will start at `position`.
  PlaneWriter(const ScanHeader& header, const ToolpathLayer& layer,
              int64_t position, int first_key,
              std::map<std::string, int>& parameters)
      : header_(header),
        layer_(layer),
        position_(position),
        first_key_(first_key),
        parameters_(parameters) {}

  void Write(int number, std::string& out) {
    ForEachRecord(
        layer_, {Syntax::kOvf, pauses_s_},
        [&](const ScanRecord& record) { AddRecord(record); },
        [&](const Directive& directive) { AddDirective(directive); });
    plane_.set_z_mm(layer_.z_mm);
    plane_.set_block_count(blocks_.size());
    plane_.set_number(number);
    if (own_plane_) {
      statistics_.Update(plane_);
    } else {
      statistics_.Fill(plane_);
    }
    const int64_t shell = here();
    AppendDelimited(plane_, "", body_);
    AppendBits<int64_t>(out, here());
    AppendLookup(shell, blocks_, body_);
    out += body_;
  }

 private:
  int64_t here() const {
    return position_ + static_cast<int64_t>(sizeof(int64_t) + body_.size());
  }

  void AddBlock(const ovf::Block& block, int given_number) {
    statistics_.Add(block, given_number, blocks_.size());
    blocks_.push_back(here());
    AppendDelimited(block, "", body_);
  }

  // It takes the keys of the block that follows, since a checker looks them up.
  void AddPauseBefore(size_t exposure, const ovf::Block& next) {
    if (pauses_s_[exposure] == 0) return;
    ovf::Block pause;
    pause.mutable_pause()->set_pause_us(
        std::llround(1e6 * pauses_s_[exposure]));
    pause.set_marking_key(next.marking_key());
    if (next.laser_index() != 0) pause.set_laser_index(next.laser_index());
    pause.mutable_statistics()->set_part_key(next.statistics().part_key());
    pause.mutable_statistics()->set_patch_key(next.statistics().patch_key());
    pause.mutable_statistics()->set_contour(-1);
    AddBlock(pause, -1);
  }

  void AddDirective(const Directive& directive) {
    if (directive.kind == Directive::Kind::kLayer)
      own_plane_ = plane_.ParseFromString(directive.bytes);
    if (directive.kind != Directive::Kind::kRecord) return;
    ovf::Block block;
    block.ParseFromString(directive.bytes);
    if (directive.covers > 0) AddPauseBefore(directive.before, block);
    AddBlock(block, directive.number);
  }

  int KeyOf(const ScanRecord& record) {
    const Exposure& first = record.exposures[0];
    const Style& style = record.style;
    ovf::Marking marking;
    marking.set_power_w(first.power_w);
    if (!IsSpot(first))
      marking.set_speed_mm_s(record.speed_mm_s > 0 ? record.speed_mm_s
                                                   : header_.beam.speed_mm_s);
    if (const auto focus_mm =
            ParseNumber(ValueOf(style.settings, kFocusSetting));
        focus_mm.ok())
      marking.set_focus_shift_mm(*focus_mm);
    if (IsSpot(first)) marking.set_point_exposure_us(1e6 * first.duration_s);
    if (style.has_jump && jump_mm_s_ > 0) marking.set_jump_mm_s(jump_mm_s_);
    SetOvfMotion(style.motion, marking);
    // Layers that an earlier release packed have their file's other fields
    // here.
    const std::string encoded = marking.SerializeAsString().append(
        ValueOf(style.settings, kOvfParamsSetting));
    return parameters_.emplace(encoded, first_key_ + parameters_.size())
        .first->second;
  }

  void AddRecord(const ScanRecord& record) {
    const Exposure& first = record.exposures[0];
    const size_t index = &first - layer_.exposures.data();
    const auto kept = record.style.tags.find(kOvfBlockTag);
    ovf::Block block;
    if (kept != record.style.tags.end()) {
      block.ParseFromString(kept->second);
    } else {
      *block.mutable_powder_bed() = PowderBedOf(layer_, first);
      if (first.laser != 0) block.set_laser_index(first.laser);
      block.MergeFromString(
          std::string(ValueOf(record.style.settings, kOvfBlockSetting)));
      block.set_marking_key(KeyOf(record));
      statistics_.Describe(record.exposures,
                           blocks_.size() + (pauses_s_[index] > 0 ? 1 : 0),
                           *block.mutable_statistics());
    }
    SetPoints(record, block);
    UpdateOvfStatistics(record.exposures, *block.mutable_statistics());
    AddPauseBefore(index, block);
    AddBlock(
        block,
        ParseInteger(ValueOf(record.style.tags, kOvfNumberTag)).value_or(-1));
  }

  const ScanHeader& header_;
  const ToolpathLayer& layer_;
  const int64_t position_;
  const int first_key_;
  std::map<std::string, int>& parameters_;
  const std::vector<double> pauses_s_ = PausesOf(layer_, Syntax::kOvf);
  // A speed that was worked out from a table's times has their rounding.
  const double jump_mm_s_ = std::round(JumpSpeedMmS(layer_) * 10) / 10;
  OvfPlaneStatistics statistics_{layer_};
  ovf::Plane plane_;
  bool own_plane_ = false;
  std::vector<int64_t> blocks_;
  std::string body_;
};

}  // namespace

std::string OvfPlaneEssence(const std::string& bytes) {
  ovf::Plane plane;
  plane.ParseFromString(bytes);
  ovf::Plane::Statistics& statistics = *plane.mutable_statistics();
  statistics.clear_jump_mm();
  for (ovf::Plane::Contour& contour : *statistics.mutable_contours())
    contour.clear_blocks();
  // A patch that was missing is added with nothing but its layer.
  auto& patches = *statistics.mutable_patches();
  for (ovf::Plane::PatchEntry& patch : patches)
    patch.mutable_value()->clear_layer();
  patches.erase(std::remove_if(patches.begin(), patches.end(),
                               [](const auto& patch) {
                                 return patch.value().ByteSizeLong() == 0;
                               }),
                patches.end());
  return plane.SerializeAsString();
}

OvfWriter::OvfWriter(const ScanHeader& header) : header_(header) {
  ovf::Job job;
  job.ParseFromString(header.source.ovf_job);
  for (const ovf::Job::MarkingEntry& entry : job.markings()) {
    // A key near the largest leaves no room above it, but is out of reach too.
    if (entry.key() < INT_MAX / 2)
      first_key_ = std::max(first_key_, entry.key() + 1);
  }
}

void OvfWriter::Begin(int64_t table_at, std::string& out) {
  out += kOvfMagic;
  AppendBits(out, table_at);
  written_ = kOvfMagic.size() + sizeof table_at;
}

void OvfWriter::Add(const ToolpathLayer& layer, std::string& out) {
  const size_t before = out.size();
  PlaneWriter(header_, layer, written_, first_key_, parameters_)
      .Write(planes_.size(), out);
  planes_.push_back(written_);
  written_ += static_cast<int64_t>(out.size() - before);
}

int64_t OvfWriter::Finish(std::string& out) {
  ovf::Job job;
  job.ParseFromString(header_.source.ovf_job);
  for (const auto& [marking, key] : parameters_) {
    ovf::Job::MarkingEntry& entry = *job.add_markings();
    entry.set_key(key);
    entry.mutable_value()->ParseFromString(marking);
  }
  std::map<int, std::string> missing = header_.parts;
  for (const ovf::Job::PartEntry& entry : job.parts())
    missing.erase(entry.key());
  for (const auto& [key, name] : missing) {
    ovf::Job::PartEntry& entry = *job.add_parts();
    entry.set_key(key);
    entry.mutable_value()->set_name(name.empty() ? "part" : ValidUtf8(name));
  }
  if (!job.has_meta_data()) {
    const Box3 box = header_.FiniteBounds();
    ovf::JobMetaData meta_data;
    SetOvfBox({{box.min.x, box.min.y}, {box.max.x, box.max.y}},
              *meta_data.mutable_bounds());
    job.set_meta_data(meta_data.SerializeAsString());
  }
  job.set_plane_count(planes_.size());
  const size_t before = out.size();
  AppendDelimited(job, "", out);
  const int64_t table_at = written_ + static_cast<int64_t>(out.size() - before);
  AppendLookup(written_, planes_, out);
  return table_at;
}

}  // namespace meltpath
