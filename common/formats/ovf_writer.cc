#include "common/formats/ovf.h"
#include "common/formats/records.h"
#include "common/formats/settings.h"
#include "common/formats/wire_message.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

std::string_view Setting(const Style& style, const char* name) {
  const auto found = style.settings.find(name);
  return found == style.settings.end() ? std::string_view() : found->second;
}

void AppendPosition(int64_t position, std::string& out) {
  out.append(reinterpret_cast<const char*>(&position), sizeof position);
}

WireWriter LookupTable(int64_t shell, const std::vector<int64_t>& items) {
  std::string packed;
  for (const int64_t item : items) WireWriter::AppendVarint(item, packed);
  return WireWriter().Varint(1, shell).Bytes(2, packed);
}

bool IsSpot(const Exposure& e) {
  return e.from == e.to && (e.kind == ExposureKind::kSpot || e.duration_s > 0);
}

std::string Marking(const ScanRecord& record) {
  const Exposure& first = record.exposures[0];
  WireWriter marking;
  if (record.style.has_power) marking.Fixed<float>(1, first.power_w);
  if (record.style.has_speed && record.speed_mm_s > 0)
    marking.Fixed<float>(2, record.speed_mm_s);
  if (const auto focus_mm = ParseNumber(Setting(record.style, kFocusSetting));
      focus_mm.ok())
    marking.Fixed<float>(3, *focus_mm);
  marking.Raw(Setting(record.style, kOvfParamsSetting));
  // Of two values for a field, the later counts.
  if (IsSpot(first) && !record.style.settings.contains(kOvfParamsSetting))
    marking.Fixed<float>(4, 1e6 * first.duration_s);
  return marking.bytes();
}

WireWriter Block(const ScanRecord& record, int marking) {
  const Exposure& first = record.exposures[0];
  std::vector<float> xy;
  for (const Exposure& e : record.exposures) {
    if (!IsSpot(first) && (!record.joined || xy.empty()))
      xy.insert(xy.end(),
                {static_cast<float>(e.from.x), static_cast<float>(e.from.y)});
    xy.insert(xy.end(),
              {static_cast<float>(e.to.x), static_cast<float>(e.to.y)});
  }
  const std::string_view kept = Setting(record.style, kOvfBlockSetting);
  return WireWriter()
      .Nested(IsSpot(first)   ? 3
              : record.joined ? 1
                              : 2,
              WireWriter().Bytes(1, {reinterpret_cast<const char*>(xy.data()),
                                     sizeof(float) * xy.size()}))
      .Varint(50, marking)
      .Nested(100, WireWriter().Varint(3, record.style.part))
      .Raw(kept.empty() ? OvfKindFields(first.kind == ExposureKind::kContour,
                                        first.kind == ExposureKind::kSupport)
                        : kept);
}

}  // namespace

std::string OvfKindFields(bool contour, bool support) {
  WireWriter kind;
  if (contour) kind.Varint(1, 1);
  if (support) kind.Varint(4, 1);
  return WireWriter().Nested(101, kind).bytes();
}

void OvfWriter::Begin(int64_t table_at, std::string& out) {
  out += kOvfMagic;
  AppendPosition(table_at, out);
  written_ = kOvfMagic.size() + sizeof table_at;
}

void OvfWriter::Add(const ToolpathLayer& layer, std::string& out) {
  std::string body;
  const auto here = [&] {
    return written_ + static_cast<int64_t>(sizeof(int64_t) + body.size());
  };
  std::vector<int64_t> blocks;
  ForEachRecord(layer, /*at_pauses=*/true, [&](const ScanRecord& record) {
    if (record.pause_s > 0) {
      blocks.push_back(here());
      WireWriter()
          .Nested(10,
                  WireWriter().Varint(1, std::llround(1e6 * record.pause_s)))
          .AppendTo(body);
    }
    blocks.push_back(here());
    Block(
        record,
        parameters_.emplace(Marking(record), parameters_.size()).first->second)
        .AppendTo(body);
  });
  const int64_t shell = here();
  WireWriter()
      .Fixed<float>(4, layer.z_mm)
      .Varint(8, blocks.size())
      .Varint(10, planes_.size())
      .Raw(layer.styles.empty() ? ""
                                : Setting(layer.styles[0], kOvfPlaneSetting))
      .AppendTo(body);
  planes_.push_back(written_);
  AppendPosition(here(), out);
  LookupTable(shell, blocks).AppendTo(body);
  out += body;
  written_ = here();
}

int64_t OvfWriter::Finish(const ScanHeader& header, std::string& out) {
  WireWriter job;
  job.Raw(header.ovf_job);
  for (const auto& [marking, key] : parameters_)
    job.Nested(3, WireWriter().Varint(1, key).Bytes(2, marking));
  if (header.ovf_job.empty()) {
    for (const auto& [key, name] : header.parts)
      job.Nested(4, WireWriter().Varint(1, key).Nested(
                        2, WireWriter().Bytes(1, SafeLabel(name))));
  }
  const size_t before = out.size();
  job.Varint(6, planes_.size()).AppendTo(out);
  const int64_t table_at = written_ + static_cast<int64_t>(out.size() - before);
  LookupTable(written_, planes_).AppendTo(out);
  return table_at;
}

}  // namespace meltpath
