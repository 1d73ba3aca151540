#include "common/formats/cli_writer.h"

#include "common/formats/records.h"
#include "common/formats/settings.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

void AppendCommand(const char* command, double value, std::string& out) {
  out += command;
  AppendDecimal(value, out);
  out += '\n';
}

// What came from a file may have up to nine decimals, and keeps them.
void AppendPlace(double mm, bool from_file, std::string& out) {
  if (!from_file || std::abs(mm * 1e6 - std::rint(mm * 1e6)) < 4e-4)
    return AppendDecimal(mm, out);
  out += fmt::format("{:.9f}", mm);
  out.resize(out.find_last_not_of('0') + 1);
}

// A file's own flag is kept, whichever way its points run.
int DirectionOf(const ScanRecord& record) {
  const RecordShape shape = record.style.shape;
  if (shape == RecordShape::kOpen ||
      record.exposures.back().to != record.exposures[0].from)
    return 2;
  if (shape != RecordShape::kAny) return shape == RecordShape::kHole ? 0 : 1;
  Ring points;
  for (const Exposure& e : record.exposures) points.push_back(e.to);
  return SignedArea(points) < 0 ? 0 : 1;
}

// Calls put_count and put_point with what follows a record's keyword or code.
template <typename PutCount, typename PutPoint>
void PutRecord(const ScanRecord& record, const PutCount& put_count,
               const PutPoint& put_point) {
  put_count(record.style.part);
  if (record.joined) put_count(DirectionOf(record));
  put_count(record.exposures.size() + (record.joined ? 1 : 0));
  for (const Exposure& e : record.exposures) {
    if (!record.joined || &e == record.exposures.data()) put_point(e.from);
    put_point(e.to);
  }
}

void AppendSettings(const Style& style,
                    std::map<std::string, std::string>& holding,
                    std::string& out) {
  // A focus shift holds until it is set again.
  if (!style.settings.contains(kFocusSetting) &&
      holding.erase(kFocusSetting) > 0)
    out += "$$FOCUS/0\n";
  for (const auto& [name, value] : style.settings) {
    if ((name != kFocusSetting && !name.starts_with(kParamSetting)) ||
        holding[name] == value)
      continue;
    holding[name] = value;
    out += name == kFocusSetting
               ? "$$FOCUS/"
               : "$$PARAM/" +
                     name.substr(std::string_view(kParamSetting).size()) + ',';
    out += value + '\n';
  }
}

}  // namespace

void AppendCliHeader(const ScanHeader& header, bool binary, std::string& out) {
  out += fmt::format("$$HEADERSTART\n$${}\n$$UNITS/1\n$$VERSION/200\n",
                     binary ? "BINARY" : "ASCII");
  for (const auto& [number, name] : header.parts)
    out += fmt::format("$$LABEL/{},\"{}\"\n", number, SafeLabel(name));
  out += "$$DIMENSION";
  const Box3 box = header.FiniteBounds();
  char separator = '/';
  for (const double value :
       {box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z}) {
    out += std::exchange(separator, ',');
    AppendDecimal(value, out);
  }
  out += fmt::format("\n$$LAYERS/{}\n$$HEADEREND{}", header.layers,
                     binary ? "" : "\n$$GEOMETRYSTART\n");
}

void AppendCliLayer(const ToolpathLayer& layer, std::string& out) {
  AppendCommand("$$LAYER/", layer.z_mm, out);
  double power_w = -1;
  double speed_mm_s = 0;
  std::map<std::string, std::string> settings;
  ForEachRecord(layer, {}, [&](const ScanRecord& record) {
    const double wanted_w = record.exposures[0].power_w;
    if (record.style.has_power && power_w != wanted_w) {
      power_w = wanted_w;
      AppendCommand("$$POWER/", power_w, out);
    }
    if (record.style.has_speed && record.speed_mm_s > 0 &&
        !SameSpeed(record.speed_mm_s, speed_mm_s)) {
      speed_mm_s = record.speed_mm_s;
      AppendCommand("$$SPEED/", speed_mm_s, out);
    }
    AppendSettings(record.style, settings, out);
    out += record.joined ? "$$POLYLINE" : "$$HATCHES";
    char separator = '/';
    PutRecord(
        record,
        [&](int count) {
          out += std::exchange(separator, ',') + std::to_string(count);
        },
        [&](Point p) {
          for (const double mm : {p.x, p.y}) {
            out += ',';
            AppendPlace(mm, !layer.styles.empty(), out);
          }
        });
    out += '\n';
  });
}

void AppendBinaryCliLayer(const ToolpathLayer& layer, std::string& out) {
  AppendBits<uint16_t>(out, 127);
  AppendBits<float>(out, layer.z_mm);
  ForEachRecord(layer, {}, [&](const ScanRecord& record) {
    AppendBits<uint16_t>(out, record.joined ? 130 : 132);
    PutRecord(
        record, [&](int32_t count) { AppendBits(out, count); },
        [&](Point p) { AppendBits<float, float>(out, p.x, p.y); });
  });
}

}  // namespace meltpath
