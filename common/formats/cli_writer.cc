#include "common/formats/cli_writer.h"

#include <span>

#include "absl/strings/ascii.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

using Record = std::span<const Exposure>;

// Readers split on "$$", "//", commas and quotes, whatever the context.
std::string SafeLabel(const std::string& text) {
  constexpr size_t kMaxLength = 64;
  std::string label = text.substr(0, kMaxLength);
  for (char& c : label) {
    if (!absl::ascii_isalnum(c) && c != '.' && c != '-') c = '_';
  }
  return label.empty() ? "part" : label;
}

void AppendCommand(const char* command, double value, std::string& out) {
  out += command;
  AppendDecimal(value, out);
  out += '\n';
}

void AppendPoint(Point p, std::string& out) {
  out += ',';
  AppendDecimal(p.x, out);
  out += ',';
  AppendDecimal(p.y, out);
}

// 0 for a spot, which has none.
double SpeedMmS(const Exposure& e) {
  return e.duration_s > 0 ? Distance(e.from, e.to) / e.duration_s : 0;
}

// Speeds come from a division, so equal ones differ in their last bits.
bool SameSpeed(double a, double b) { return std::abs(a - b) <= 1e-9 * a; }

Record FirstRecord(Record rest) {
  const Exposure& first = rest[0];
  const double speed_mm_s = SpeedMmS(first);
  size_t size = 1;
  for (; size < rest.size(); ++size) {
    const Exposure& e = rest[size];
    if (e.feature != first.feature || e.kind != first.kind ||
        e.power_w != first.power_w || !SameSpeed(speed_mm_s, SpeedMmS(e)) ||
        (e.kind == ExposureKind::kContour && e.from != rest[size - 1].to)) {
      break;
    }
  }
  return rest.first(size);
}

void AppendHatches(Record record, std::string& out) {
  out += "$$HATCHES/1," + std::to_string(record.size());
  for (const Exposure& e : record) {
    AppendPoint(e.from, out);
    AppendPoint(e.to, out);
  }
  out += '\n';
}

void AppendPolyline(Record record, std::string& out) {
  Ring points = {record[0].from};
  for (const Exposure& e : record) points.push_back(e.to);
  out += "$$POLYLINE/1,";
  if (points.back() != points.front()) {
    out += "2,";
  } else {
    out += SignedArea(points) < 0 ? "0," : "1,";
  }
  out += std::to_string(points.size());
  for (const Point p : points) AppendPoint(p, out);
  out += '\n';
}

}  // namespace

void AppendCliHeader(const CliHeader& header, std::string& out) {
  out += "$$HEADERSTART\n$$ASCII\n$$UNITS/1\n$$VERSION/200\n";
  out += "$$LABEL/1,\"" + SafeLabel(header.label) + "\"\n$$DIMENSION";
  const Box3& box = header.bounds;
  char separator = '/';
  for (const double value :
       {box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z}) {
    out += separator;
    AppendDecimal(value, out);
    separator = ',';
  }
  out += "\n$$LAYERS/" + std::to_string(header.layers);
  out += "\n$$HEADEREND\n$$GEOMETRYSTART\n";
}

void AppendCliLayer(const ToolpathLayer& layer, std::string& out) {
  AppendCommand("$$LAYER/", layer.z_mm, out);
  double power_w = -1;
  double speed_mm_s = 0;
  for (Record rest = layer.exposures; !rest.empty();) {
    const Record record = FirstRecord(rest);
    rest = rest.subspan(record.size());
    if (record[0].power_w != power_w) {
      power_w = record[0].power_w;
      AppendCommand("$$POWER/", power_w, out);
    }
    if (const double speed = SpeedMmS(record[0]);
        speed > 0 && !SameSpeed(speed, speed_mm_s)) {
      speed_mm_s = speed;
      AppendCommand("$$SPEED/", speed_mm_s, out);
    }
    if (record[0].kind == ExposureKind::kContour) {
      AppendPolyline(record, out);
    } else {
      AppendHatches(record, out);
    }
  }
}

void AppendCliFooter(std::string& out) { out += "$$GEOMETRYEND\n"; }

std::string CliOfLayer(const std::string& label, const ToolpathLayer& layer) {
  CliHeader header{.label = label, .layers = 1};
  for (const Exposure& e : layer.exposures) {
    for (const Point p : {e.from, e.to})
      header.bounds.Add({p.x, p.y, layer.z_mm});
  }
  std::string text;
  AppendCliHeader(header, text);
  AppendCliLayer(layer, text);
  AppendCliFooter(text);
  return text;
}

}  // namespace meltpath
