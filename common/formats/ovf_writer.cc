#include "common/formats/delimited.h"
#include "common/formats/ovf.h"
#include "common/formats/ovf.pb.h"
#include "common/formats/records.h"
#include "common/formats/settings.h"
#include "common/text/numbers.h"
#include "common/toolpath/timeline.h"

namespace meltpath {
namespace {

std::string_view Setting(const Style& style, const char* name) {
  const auto found = style.settings.find(name);
  return found == style.settings.end() ? std::string_view() : found->second;
}

void AppendLookup(int64_t shell, const std::vector<int64_t>& items,
                  std::string& out) {
  ovf::Lookup table;
  table.set_shell_position(shell);
  table.mutable_item_positions()->Add(items.begin(), items.end());
  // Protobuf would leave out an empty list, and so change the bytes of a plan.
  constexpr std::string_view kEmptyList("\x12\x00", 2);
  AppendDelimited(table, items.empty() ? kEmptyList : "", out);
}

std::string EncodedMarking(const ScanRecord& record) {
  const Exposure& first = record.exposures[0];
  ovf::Marking marking;
  if (record.style.has_power) marking.set_power_w(first.power_w);
  if (record.style.has_speed && record.speed_mm_s > 0)
    marking.set_speed_mm_s(record.speed_mm_s);
  if (const auto focus_mm = ParseNumber(Setting(record.style, kFocusSetting));
      focus_mm.ok())
    marking.set_focus_shift_mm(*focus_mm);
  if (IsSpot(first) && !record.style.settings.contains(kOvfParamsSetting))
    marking.set_point_exposure_us(1e6 * first.duration_s);
  return marking.SerializeAsString().append(
      Setting(record.style, kOvfParamsSetting));
}

void AppendBlock(const ScanRecord& record, int marking_key, std::string& out) {
  const Exposure& first = record.exposures[0];
  ovf::Block block;
  auto& xy_mm = *(IsSpot(first)   ? block.mutable_point_sequence()
                  : record.joined ? block.mutable_line_sequence()
                                  : block.mutable_hatches())
                     ->mutable_xy_mm();
  const auto add = [&](Point p) {
    xy_mm.Add(p.x);
    xy_mm.Add(p.y);
  };
  for (const Exposure& e : record.exposures) {
    if (!IsSpot(first) && (!record.joined || xy_mm.empty())) add(e.from);
    add(e.to);
  }
  block.set_marking_key(marking_key);
  block.mutable_statistics()->set_part_key(record.style.part);
  const std::string_view kept = Setting(record.style, kOvfBlockSetting);
  AppendDelimited(block,
                  kept.empty()
                      ? OvfKindFields(first.kind == ExposureKind::kContour,
                                      first.kind == ExposureKind::kSupport)
                      : std::string(kept),
                  out);
}

}  // namespace

std::string OvfKindFields(bool contour, bool support) {
  ovf::Block block;
  ovf::Block::PowderBed& kind = *block.mutable_powder_bed();
  if (contour) kind.set_part_area(1);
  if (support) kind.set_structure_type(1);
  return block.SerializeAsString();
}

void OvfWriter::Begin(int64_t table_at, std::string& out) {
  out += kOvfMagic;
  AppendBits(out, table_at);
  written_ = kOvfMagic.size() + sizeof table_at;
}

void OvfWriter::Add(const ToolpathLayer& layer, std::string& out) {
  std::string body;
  const auto here = [&] {
    return written_ + static_cast<int64_t>(sizeof(int64_t) + body.size());
  };
  std::vector<int64_t> blocks;
  const std::vector<double> pauses_s = PausesOf(layer);
  ForEachRecord(layer, {.pauses_s = pauses_s}, [&](const ScanRecord& record) {
    const double pause_s =
        pauses_s[record.exposures.data() - layer.exposures.data()];
    if (pause_s > 0) {
      blocks.push_back(here());
      ovf::Block pause;
      pause.mutable_pause()->set_pause_us(std::llround(1e6 * pause_s));
      AppendDelimited(pause, "", body);
    }
    blocks.push_back(here());
    AppendBlock(record,
                parameters_.emplace(EncodedMarking(record), parameters_.size())
                    .first->second,
                body);
  });
  const int64_t shell = here();
  ovf::Plane plane;
  plane.set_z_mm(layer.z_mm);
  plane.set_block_count(blocks.size());
  plane.set_number(planes_.size());
  AppendDelimited(
      plane,
      layer.styles.empty() ? "" : Setting(layer.styles[0], kOvfPlaneSetting),
      body);
  planes_.push_back(written_);
  AppendBits<int64_t>(out, here());
  AppendLookup(shell, blocks, body);
  out += body;
  written_ = here();
}

int64_t OvfWriter::Finish(const ScanHeader& header, std::string& out) {
  ovf::Job job;
  for (const auto& [marking, key] : parameters_) {
    ovf::Job::MarkingEntry& entry = *job.add_markings();
    entry.set_key(key);
    entry.mutable_value()->ParseFromString(marking);
  }
  // The job of an OVF input has its own parts.
  for (const auto& [key, name] : header.source.ovf_job.empty()
                                     ? header.parts
                                     : std::map<int, std::string>()) {
    ovf::Job::PartEntry& entry = *job.add_parts();
    entry.set_key(key);
    entry.mutable_value()->set_name(SafeLabel(name));
  }
  job.set_plane_count(planes_.size());
  // What was kept goes first.
  ovf::Job kept;
  kept.ParseFromString(header.source.ovf_job);
  const size_t before = out.size();
  AppendDelimited(kept, job.SerializeAsString(), out);
  const int64_t table_at = written_ + static_cast<int64_t>(out.size() - before);
  AppendLookup(written_, planes_, out);
  return table_at;
}

}  // namespace meltpath
