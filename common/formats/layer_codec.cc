#include "common/formats/layer_codec.h"

#include <zlib.h>

#include <cstring>

#include "common/base/status.h"
#include "common/formats/records.h"

namespace meltpath {
namespace {

// What follows an exposure's first byte, besides its times.
constexpr uint8_t kNewBeam = 1;
constexpr uint8_t kExactPlaces = 2;
constexpr uint8_t kNewLaser = 4;
// Most coordinates are whole numbers of these, and take half the room so.
constexpr double kStepsPerMm = 1e5;

struct LayerFrame {
  uint64_t bytes;
  uint64_t checksum;
};

void PackText(const std::string& text, std::string& out) {
  AppendBits(out, text.size());
  out += text;
}

// The checksum has vouched for the bytes.
template <typename... T>
void Unpack(const char*& at, T&... values) {
  ((std::memcpy(&values, at, sizeof values), at += sizeof values), ...);
}

size_t UnpackCount(const char*& at) {
  size_t count = 0;
  Unpack(at, count);
  return count;
}

std::string UnpackText(const char*& at) {
  const size_t size = UnpackCount(at);
  at += size;
  return {at - size, size};
}

void PackTexts(const std::map<std::string, std::string>& texts,
               std::string& out) {
  AppendBits(out, texts.size());
  for (const auto& [name, value] : texts) {
    PackText(name, out);
    PackText(value, out);
  }
}

std::map<std::string, std::string> UnpackTexts(const char*& at) {
  std::map<std::string, std::string> texts;
  for (size_t left = UnpackCount(at); left > 0; --left) {
    const std::string name = UnpackText(at);
    texts[name] = UnpackText(at);
  }
  return texts;
}

// Layers of version 1 end without this.
void PackVersion2(const ToolpathLayer& layer, std::string& out) {
  AppendBits(out, layer.jump_mm_s.value_or(NAN), layer.directives.size());
  for (const Style& style : layer.styles) {
    AppendBits(out, style.speed_mm_s, style.role, style.motion, style.has_jump,
               style.repeat);
    PackTexts(style.tags, out);
  }
  for (const Directive& d : layer.directives) {
    AppendBits(out, d.syntax, d.kind, d.reach, d.pause_s, d.laser, d.number,
               d.before, d.covers);
    PackText(d.name, out);
    PackText(d.bytes, out);
  }
}

void UnpackVersion2(const char* at, ToolpathLayer& layer) {
  double jump_mm_s = 0;
  size_t directives = 0;
  Unpack(at, jump_mm_s, directives);
  if (!std::isnan(jump_mm_s)) layer.jump_mm_s = jump_mm_s;
  for (Style& style : layer.styles) {
    Unpack(at, style.speed_mm_s, style.role, style.motion, style.has_jump,
           style.repeat);
    style.tags = UnpackTexts(at);
  }
  layer.directives.resize(directives);
  for (Directive& d : layer.directives) {
    Unpack(at, d.syntax, d.kind, d.reach, d.pause_s, d.laser, d.number,
           d.before, d.covers);
    d.name = UnpackText(at);
    d.bytes = UnpackText(at);
  }
}

// Version 1 had an OVF plane's fields in each of its styles.
void UpgradeVersion1(ToolpathLayer& layer) {
  for (Style& style : layer.styles) {
    style.has_jump = false;
    const auto plane = style.settings.extract("OVF plane data");
    if (plane && layer.directives.empty())
      layer.directives.push_back({Syntax::kOvf, Directive::Kind::kLayer,
                                  Directive::Reach::kPlace, plane.key(),
                                  plane.mapped()});
  }
}

uint64_t Checksum(std::string_view bytes) {
  return crc32_z(1, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void PackExposure(const Exposure& e, const Exposure& last, std::string& out) {
  const double places[] = {e.from.x, e.from.y, e.to.x, e.to.y};
  int32_t steps[4];
  uint8_t form = std::tie(e.feature, e.kind, e.style, e.power_w, e.sigma_mm) !=
                         std::tie(last.feature, last.kind, last.style,
                                  last.power_w, last.sigma_mm)
                     ? kNewBeam
                     : 0;
  if (e.laser != last.laser) form |= kNewLaser;
  for (int i = 0; i < 4; ++i) {
    steps[i] = std::lround(places[i] * kStepsPerMm);
    if (steps[i] / kStepsPerMm != places[i]) form |= kExactPlaces;
  }
  AppendBits(out, form, e.start_s, e.duration_s);
  if ((form & kNewLaser) != 0) AppendBits(out, e.laser);
  if ((form & kNewBeam) != 0)
    AppendBits(out, e.feature, e.kind, e.style, e.power_w, e.sigma_mm);
  if ((form & kExactPlaces) != 0) return AppendBits(out, e.from, e.to);
  AppendBits(out, steps[0], steps[1], steps[2], steps[3]);
}

// `e` starts as the exposure before.
void UnpackExposure(const char*& at, Exposure& e) {
  uint8_t form = 0;
  Unpack(at, form, e.start_s, e.duration_s);
  if ((form & kNewLaser) != 0) Unpack(at, e.laser);
  if ((form & kNewBeam) != 0)
    Unpack(at, e.feature, e.kind, e.style, e.power_w, e.sigma_mm);
  if ((form & kExactPlaces) != 0) return Unpack(at, e.from, e.to);
  for (double* mm : {&e.from.x, &e.from.y, &e.to.x, &e.to.y}) {
    int32_t steps = 0;
    Unpack(at, steps);
    *mm = steps / kStepsPerMm;
  }
}

void AppendFrame(const std::string& bytes, std::string& out) {
  AppendBits(out, LayerFrame{bytes.size(), Checksum(bytes)});
  out += bytes;
}

absl::StatusOr<std::string_view> TakeFrame(Cursor& cursor) {
  const auto damaged = [] {
    return absl::DataLossError("a stored layer is damaged");
  };
  LayerFrame frame{};
  MP_ASSIGN_OR_RETURN(std::string_view bytes, cursor.Peek(sizeof frame));
  if (bytes.size() < sizeof frame) return damaged();
  std::memcpy(&frame, bytes.data(), sizeof frame);
  cursor.Skip(sizeof frame);
  MP_ASSIGN_OR_RETURN(bytes, cursor.Peek(frame.bytes));
  bytes = bytes.substr(0, frame.bytes);
  if (bytes.size() < frame.bytes || Checksum(bytes) != frame.checksum)
    return damaged();
  cursor.Skip(frame.bytes);
  return bytes;
}

}  // namespace

void AppendPackedLayer(const ToolpathLayer& layer, std::string& out) {
  std::string bytes;
  AppendBits(bytes, layer.number, layer.z_mm, layer.styles.size(),
             layer.exposures.size());
  for (const Style& style : layer.styles) {
    AppendBits(bytes, style.part, style.shape, style.has_power,
               style.has_speed);
    PackTexts(style.settings, bytes);
  }
  Exposure last;
  for (const Exposure& e : layer.exposures) {
    PackExposure(e, last, bytes);
    last = e;
  }
  PackVersion2(layer, bytes);
  AppendFrame(bytes, out);
}

absl::StatusOr<ToolpathLayer> ReadPackedLayer(Cursor& cursor) {
  MP_ASSIGN_OR_RETURN(const std::string_view bytes, TakeFrame(cursor));
  const char* at = bytes.data();
  ToolpathLayer layer;
  size_t styles = 0;
  size_t exposures = 0;
  Unpack(at, layer.number, layer.z_mm, styles, exposures);
  layer.styles.resize(styles);
  for (Style& style : layer.styles) {
    Unpack(at, style.part, style.shape, style.has_power, style.has_speed);
    style.settings = UnpackTexts(at);
  }
  layer.exposures.reserve(exposures);
  for (Exposure e; exposures > 0; --exposures) {
    UnpackExposure(at, e);
    layer.exposures.push_back(e);
  }
  if (at == bytes.data() + bytes.size()) {
    UpgradeVersion1(layer);
  } else {
    UnpackVersion2(at, layer);
  }
  return layer;
}

absl::Status SkipPackedLayer(Cursor& cursor) {
  return TakeFrame(cursor).status();
}

LayerSource PackedLayers(
    int files, const std::function<absl::StatusOr<ByteSource>(int)>& open) {
  return [=] {
    return [=, next = 0, cursor = std::optional<Cursor>()]() mutable
           -> absl::StatusOr<std::optional<ToolpathLayer>> {
      while (true) {
        MP_ASSIGN_OR_RETURN(const std::string_view rest,
                            cursor ? cursor->Peek(1) : std::string_view());
        if (!rest.empty()) return ReadPackedLayer(*cursor);
        if (next == files) return std::nullopt;
        MP_ASSIGN_OR_RETURN(const ByteSource source, open(next++));
        MP_ASSIGN_OR_RETURN(cursor, Cursor::Open(source));
      }
    };
  };
}

std::string PackSource(const ScanSource& source) {
  std::string bytes;
  AppendBits(bytes, source.syntax, source.gives_power, source.gives_speed,
             source.has_lasers, source.several_parts);
  PackText(source.format, bytes);
  PackText(source.ovf_job, bytes);
  AppendBits(bytes, source.cli.size());
  for (const CliSource& cli : source.cli) {
    AppendBits(bytes, cli.encoding, cli.mm_per_unit, cli.sets_beam,
               cli.first_unknown_layer);
    for (const std::string* text :
         {&cli.name, &cli.descriptions, &cli.commands, &cli.preamble})
      PackText(*text, bytes);
    AppendBits(bytes, cli.labelled.size());
    for (const int part : cli.labelled) AppendBits(bytes, part);
  }
  AppendBits(bytes, source.files.size());
  for (const auto& [name, content] : source.files) {
    PackText(name, bytes);
    PackText(content, bytes);
  }
  for (const auto* names : {&source.extras, &source.dropped}) {
    AppendBits(bytes, names->size());
    for (const std::string& name : *names) PackText(name, bytes);
  }
  std::string packed;
  AppendFrame(bytes, packed);
  return packed;
}

absl::StatusOr<ScanSource> UnpackSource(std::string_view packed) {
  MP_ASSIGN_OR_RETURN(Cursor cursor, Cursor::Open(SourceOf(packed)));
  MP_ASSIGN_OR_RETURN(const std::string_view bytes, TakeFrame(cursor));
  const char* at = bytes.data();
  ScanSource source;
  Unpack(at, source.syntax, source.gives_power, source.gives_speed,
         source.has_lasers, source.several_parts);
  source.format = UnpackText(at);
  source.ovf_job = UnpackText(at);
  source.cli.resize(UnpackCount(at));
  for (CliSource& cli : source.cli) {
    Unpack(at, cli.encoding, cli.mm_per_unit, cli.sets_beam,
           cli.first_unknown_layer);
    for (std::string* text :
         {&cli.name, &cli.descriptions, &cli.commands, &cli.preamble})
      *text = UnpackText(at);
    for (size_t left = UnpackCount(at); left > 0; --left) {
      int part = 0;
      Unpack(at, part);
      cli.labelled.insert(part);
    }
  }
  source.files.resize(UnpackCount(at));
  for (auto& [name, content] : source.files) {
    name = UnpackText(at);
    content = UnpackText(at);
  }
  for (auto* names : {&source.extras, &source.dropped}) {
    for (size_t left = UnpackCount(at); left > 0; --left)
      names->insert(UnpackText(at));
  }
  return source;
}

}  // namespace meltpath
