#include "common/formats/cli_writer.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_replace.h"
#include "common/formats/settings.h"
#include "common/text/numbers.h"
#include "common/text/utf8.h"

namespace meltpath {
namespace {

void AppendCommand(const char* command, double value, std::string& out) {
  out += command;
  AppendDecimal(value, out);
  out += '\n';
}

// What came from a file may have up to nine decimals, and keeps them.
void AppendPlace(double value, bool from_file, std::string& out) {
  if (!from_file || std::abs(value * 1e6 - std::rint(value * 1e6)) < 4e-4)
    return AppendDecimal(value, out);
  out += fmt::format("{:.9f}", value);
  out.resize(out.find_last_not_of('0') + 1);
  if (out.back() == '.') out.pop_back();
}

// Calls put_count and put_point with what follows a record's keyword or code.
template <typename PutCount, typename PutPoint>
void PutRecord(const ScanRecord& record, int id, const PutCount& put_count,
               const PutPoint& put_point) {
  const bool lone = record.joined && record.exposures.size() == 1 &&
                    record.style.tags.contains(kLonePointTag);
  put_count(id);
  if (record.joined) put_count(DirectionOf(record));
  put_count(record.exposures.size() + (record.joined && !lone ? 1 : 0));
  for (const Exposure& e : record.exposures) {
    if (!record.joined || &e == record.exposures.data()) put_point(e.from);
    if (!lone) put_point(e.to);
  }
}

// States the beam's settings where they change within one layer.
class BeamCommands {
 public:
  BeamCommands(const CliForm& form, const ScanHeader& header,
               const ToolpathLayer& layer, std::string& out)
      : source_(header.source),
        layer_(layer),
        own_(form.syntax != Syntax::kNone),
        out_(out) {}

  void State(const ScanRecord& record) {
    const Exposure& first = record.exposures[0];
    // A value that is left out would be that of the record before.
    const bool power = record.style.has_power || (!own_ && source_.gives_power);
    const bool speed = record.style.has_speed || (!own_ && source_.gives_speed);
    if (power && power_w_ != first.power_w) {
      power_w_ = first.power_w;
      AppendCommand("$$POWER/", power_w_, out_);
    }
    if (speed && record.speed_mm_s > 0 &&
        !SameSpeed(record.speed_mm_s, speed_mm_s_)) {
      speed_mm_s_ = record.speed_mm_s;
      AppendCommand("$$SPEED/", speed_mm_s_, out_);
    }
    for (const auto& [name, value] : record.style.settings) {
      if (own_ || name != kLaserSetting) Set(name, value);
    }
    if (!own_ && source_.has_lasers)
      Set(kLaserSetting, fmt::format("int,{}", first.laser + 1));
    if (record.style.tags.contains(kWholeTag)) StatePowers(record);
  }

 private:
  void Set(const std::string& name, const std::string& value) {
    if (name != kFocusSetting && !name.starts_with(kParamSetting)) return;
    const auto [held, added] = holding_.try_emplace(name, value);
    if (!added && std::exchange(held->second, value) == value) return;
    out_ += name == kFocusSetting
                ? "$$FOCUS/"
                : "$$PARAM/" +
                      name.substr(std::string_view(kParamSetting).size()) + ',';
    out_ += value + '\n';
  }

  void StatePowers(const ScanRecord& record) {
    std::string pairs;
    double last_w = -1;
    int changes = 0;
    for (const Exposure& e : record.exposures) {
      if (!layer_.StyleOf(e).has_power ||
          std::exchange(last_w, e.power_w) == e.power_w)
        continue;
      pairs += fmt::format(",{},", &e - record.exposures.data());
      AppendDecimal(e.power_w, pairs);
      changes += &e == record.exposures.data() ? 0 : 1;
    }
    if (changes == 0) return;
    out_ += "$$POWERS/" + pairs.substr(1) + '\n';
    // In case a machine keeps the last of them.
    power_w_ = -1;
  }

  const ScanSource& source_;
  const ToolpathLayer& layer_;
  // Whether the layer comes from a file like this one.
  const bool own_;
  std::string& out_;
  double power_w_ = -1;
  double speed_mm_s_ = 0;
  std::map<std::string, std::string> holding_;
};

// A member of an ILT keeps its records' own.
int IdOf(const CliForm& form, const Style& style) {
  if (form.syntax != Syntax::kIlt) return style.part;
  return ParseInteger(ValueOf(style.tags, kRecordIdTag)).value_or(style.part);
}

void AppendTextLayer(const CliForm& form, const ScanHeader& header,
                     const ToolpathLayer& layer, std::string& out) {
  const bool from_file = !layer.styles.empty();
  out += "$$LAYER/";
  AppendPlace(layer.z_mm / form.mm_per_unit, from_file, out);
  out += '\n';
  BeamCommands beam(form, header, layer, out);
  bool states = form.beam;
  const auto append_record = [&](const ScanRecord& record) {
    if (states) beam.State(record);
    out += record.joined ? "$$POLYLINE" : "$$HATCHES";
    char separator = '/';
    PutRecord(
        record, IdOf(form, record.style),
        [&](int count) {
          out += std::exchange(separator, ',') + std::to_string(count);
        },
        [&](Point p) {
          for (const double mm : {p.x, p.y}) {
            out += ',';
            AppendPlace(mm / form.mm_per_unit, from_file, out);
          }
        });
    out += '\n';
  };
  ForEachRecord(layer, RulesOf(form), append_record,
                [&](const Directive& directive) {
                  const bool inherited =
                      directive.kind == Directive::Kind::kInheritedState;
                  if (inherited || directive.kind == Directive::Kind::kState)
                    states = false;
                  if (!inherited ||
                      (layer.number == header.first_layer && layer.number > 1))
                    out += directive.bytes;
                });
}

bool FitsShort(const ScanRecord& record, int id, double mm_per_unit,
               const Box3& bounds) {
  // A reader knows a value above 32767 from a negative one by the header's
  // bounds.
  const bool fit = std::all_of(
      record.exposures.begin(), record.exposures.end(), [&](const Exposure& e) {
        return std::min({e.from.x, e.from.y, e.to.x, e.to.y}) / mm_per_unit >
                   INT16_MIN &&
               std::max(e.from.x, e.to.x) / mm_per_unit <
                   (bounds.min.x < 0 ? INT16_MAX : UINT16_MAX) &&
               std::max(e.from.y, e.to.y) / mm_per_unit <
                   (bounds.min.y < 0 ? INT16_MAX : UINT16_MAX);
      });
  return fit && id >= 0 && id <= UINT16_MAX &&
         record.exposures.size() < UINT16_MAX;
}

void AppendBinaryLayer(const CliForm& form, const ScanHeader& header,
                       const ToolpathLayer& layer, std::string& out) {
  const bool shorts = form.encoding == CliEncoding::kShort;
  const double unit = form.mm_per_unit;
  const double z = layer.z_mm / unit;
  if (shorts && z >= 0 && z <= UINT16_MAX &&
      std::abs(z - std::rint(z)) * unit < 1e-6) {
    AppendBits<uint16_t, uint16_t>(out, 128, std::lround(z));
  } else {
    AppendBits<uint16_t, float>(out, 127, z);
  }
  const auto append_record = [&](const ScanRecord& record) {
    const int id = IdOf(form, record.style);
    if (shorts && FitsShort(record, id, unit, header.bounds)) {
      AppendBits<uint16_t>(out, record.joined ? 129 : 131);
      PutRecord(
          record, id, [&](uint16_t count) { AppendBits(out, count); },
          [&](Point p) {
            AppendBits<uint16_t, uint16_t>(out, std::lround(p.x / unit),
                                           std::lround(p.y / unit));
          });
      return;
    }
    AppendBits<uint16_t>(out, record.joined ? 130 : 132);
    PutRecord(
        record, id, [&](int32_t count) { AppendBits(out, count); },
        [&](Point p) {
          AppendBits<float, float>(out, p.x / unit, p.y / unit);
        });
  };
  ForEachRecord(layer, RulesOf(form), append_record, [](const Directive&) {});
}

// Within it, a reader finds the same with a sign and without. Usual layers are
// a whole number of each of these.
double ShortUnitMm(const ScanHeader& header) {
  const Box3 box = header.FiniteBounds();
  const double reach_mm = std::max(
      {-box.min.x, -box.min.y, box.max.x, box.max.y, header.top_mm / 2});
  for (const double mm : {0.001, 0.005, 0.01, 0.05, 0.1}) {
    if (reach_mm / mm < INT16_MAX - 1) return mm;
  }
  return 0.5;
}

}  // namespace

CliForm CliFormOf(const ScanHeader& header, CliEncoding encoding, bool beam) {
  CliForm form{.encoding = encoding, .beam = beam};
  if (header.source.syntax == Syntax::kCli && !header.source.cli.empty())
    form.source = header.source.cli.data();
  const CliSource* source = form.source;
  if (source != nullptr && beam) form.syntax = Syntax::kCli;
  if (encoding == CliEncoding::kShort) {
    form.mm_per_unit = source != nullptr && source->encoding == encoding
                           ? source->mm_per_unit
                           : ShortUnitMm(header);
  } else if (source != nullptr && (!source->commands.empty() ||
                                   (beam && source->first_unknown_layer > 0))) {
    form.mm_per_unit = source->mm_per_unit;
  }
  return form;
}

CliForm CliFormOf(const CliSource& member) {
  return {member.encoding, member.mm_per_unit, member.sets_beam, Syntax::kIlt,
          &member};
}

RecordRules RulesOf(const CliForm& form) {
  if (!form.beam)
    return {.syntax = form.syntax, .stays_whole = [](const Style& style) {
              return style.shape != RecordShape::kAny;
            }};
  if (form.syntax == Syntax::kNone) return {};
  return {.syntax = form.syntax, .stays_whole = [](const Style& style) {
            return style.tags.contains(kWholeTag);
          }};
}

// A file's own flag is kept, whichever way its points run.
int DirectionOf(const ScanRecord& record) {
  const RecordShape shape = record.style.shape;
  const bool closed = record.exposures.back().to == record.exposures[0].from ||
                      record.style.tags.contains(kUnclosedTag);
  if (shape == RecordShape::kOpen || !closed) return 2;
  if (shape != RecordShape::kAny) return shape == RecordShape::kHole ? 0 : 1;
  Ring points;
  for (const Exposure& e : record.exposures) points.push_back(e.to);
  return SignedArea(points) < 0 ? 0 : 1;
}

void AppendCliHeader(const CliForm& form, const ScanHeader& header,
                     std::string& out) {
  const bool text = form.encoding == CliEncoding::kText;
  out +=
      fmt::format("$$HEADERSTART\n$${}\n$$UNITS/", text ? "ASCII" : "BINARY");
  // As decimals, which the format asks for, and with all that count.
  const std::string unit = fmt::format("{:.15f}", form.mm_per_unit);
  out += unit.substr(0, unit.find_last_not_of('0') + 1);
  if (out.back() == '.') out.pop_back();
  out += "\n$$VERSION/200\n";
  if (form.source != nullptr) out += form.source->descriptions;
  for (const auto& [number, name] : header.parts) {
    if (form.source == nullptr || !form.source->labelled.contains(number))
      out += fmt::format("$$LABEL/{},\"{}\"\n", number, SafeLabel(name));
  }
  if (form.keeps_commands()) out += form.source->commands;
  out += "$$DIMENSION";
  const Box3 box = header.FiniteBounds();
  char separator = '/';
  for (const double value :
       {box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z}) {
    out += std::exchange(separator, ',');
    AppendDecimal(value, out);
  }
  out += fmt::format("\n$$LAYERS/{}\n$$HEADEREND{}", header.layers,
                     text ? "\n$$GEOMETRYSTART\n" : "");
  if (form.syntax != Syntax::kNone) out += form.source->preamble;
}

void AppendCliLayer(const CliForm& form, const ScanHeader& header,
                    const ToolpathLayer& layer, std::string& out) {
  (form.encoding == CliEncoding::kText ? AppendTextLayer : AppendBinaryLayer)(
      form, header, layer, out);
}

std::string SafeLabel(const std::string& text) {
  constexpr size_t kMaxLabelLength = 250;
  std::string label = ValidUtf8(text, kMaxLabelLength);
  for (char& c : label) {
    if (static_cast<uint8_t>(c) < ' ' ||
        std::string_view("\"$,;\x7F").find(c) != std::string_view::npos)
      c = '_';
  }
  return label.empty() ? "part" : absl::StrReplaceAll(label, {{"//", "/_"}});
}

}  // namespace meltpath
