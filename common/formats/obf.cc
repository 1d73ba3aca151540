#include "common/formats/obf.h"

#include "common/base/limits.h"
#include "common/base/lists.h"
#include "common/formats/scan_writer.h"
#include "common/formats/zip_archive.h"
#include "common/formats/zip_writer.h"
#include "common/text/json_text.h"
#include "common/text/numbers.h"
#include "meltpath/obf_files.h"

namespace meltpath {
namespace {

constexpr char kBuildInfoFile[] = "buildInfo.json";
constexpr char kPreheatFile[] = "obp/preheat.obp";

std::string ManifestOf(uint32_t checksum) {
  return fmt::format(R"({{
  "formatVersion": "3.0",
  "project": {{
    "id": "{:08x}-0000-4000-8000-000000000000",
    "name": "Meltpath plan",
    "description": "",
    "revision": {{"number": 1, "note": ""}}
  }},
  "author": {{"email": "unknown@example.com"}}
}}
)",
                     checksum);
}

// Twice as much powder is raised as the layer takes.
std::string FeedOf(double thickness_mm) {
  return fmt::format(
      R"("layerFeed": {{"buildPistonDistance": {}, "powderPistonDistance": {}, "recoaterAdvanceSpeed": 100.0, )"
      R"("recoaterRetractSpeed": 100.0, "recoaterDwellTime": 0, "recoaterFullRepeats": 0, "recoaterBuildRepeats": 0, )"
      R"("triggeredStart": true}})",
      -thickness_mm, 2 * thickness_mm);
}

std::string PatternOf(const std::string& file, int repetitions) {
  return file.empty() ? "[]"
                      : fmt::format(R"([{{"file": "{}", "repetitions": {}}}])",
                                    file, repetitions);
}

struct ObfLayer {
  double z_mm;
  // Empty if it melts nothing.
  std::string file;
};

// A file need not say where its first layer starts, and may start far above the
// plate.
double FirstThicknessMm(const ScanHeader& header,
                        const std::vector<ObfLayer>& layers) {
  constexpr double kUsualMm = 0.05;
  const double z_mm = layers[0].z_mm;
  const double next_mm = layers.size() > 1 ? layers[1].z_mm - z_mm : 0;
  const double most_mm = next_mm > 0 ? 2 * next_mm : kThickestObfLayerMm;
  for (const double mm : {z_mm - header.bounds.min.z, next_mm, z_mm}) {
    if (mm > 0 && mm <= std::min(most_mm, kThickestObfLayerMm)) return mm;
  }
  return kUsualMm;
}

std::string BuildInfoOf(const ScanHeader& header,
                        const std::vector<ObfLayer>& layers) {
  const double first_mm = Tidied(FirstThicknessMm(header, layers));
  std::string text = "{\n";
  if (!header.preheat.empty()) {
    constexpr double kZeroCelsiusK = 273.15;
    text += fmt::format(
        R"(  "startHeat": {{"file": "{}", "temperatureSensor": "Sensor1", "targetTemperature": {}, "timeout": 14400}},)"
        "\n",
        kPreheatFile, Tidied(header.start_k - kZeroCelsiusK));
  }
  const bool preheats = !header.preheat.empty() && header.preheat_repeats > 0;
  std::vector<std::string> entries;
  for (size_t i = 0; i < layers.size(); ++i) {
    const double thickness_mm =
        i == 0 ? first_mm : Tidied(layers[i].z_mm - layers[i - 1].z_mm);
    entries.push_back(fmt::format(
        R"(    {{"jumpSafe": {}, "melt": {}{}}})",
        PatternOf(preheats ? kPreheatFile : "", header.preheat_repeats),
        PatternOf(layers[i].file, 1),
        thickness_mm == first_mm ? "" : ", " + FeedOf(thickness_mm)));
  }
  return text +
         fmt::format(
             "  \"layerDefaults\": {{{}}},\n  \"layers\": [\n{}\n  ]\n}}\n",
             FeedOf(first_mm), Listed(entries, ",\n"));
}

absl::StatusOr<std::string> ContentOf(const ZipArchive& archive,
                                      std::string_view name) {
  const int member = archive.Find(name);
  if (member < 0) return BadInput("it has no {}", name);
  MP_ASSIGN_OR_RETURN(Cursor cursor, archive.Read(member));
  MP_ASSIGN_OR_RETURN(const std::string_view bytes,
                      cursor.Peek(kMaxInputBytes));
  return std::string(bytes);
}

}  // namespace

absl::Status CheckPreheat(std::string_view bytes) {
  if (!StartsLikeObp(bytes.substr(0, kHeadBytes)) ||
      bytes.starts_with("\x1F\x8B"))
    return BadInput(
        "the heating pattern has to be an Open Beam Path file, and not "
        "gzipped");
  return ReadObp(SourceOf(bytes), {}, [](const ToolpathLayer&) { return true; })
      .status();
}

absl::Status WriteObf(const ScanHeader& header, const LayerSource& layers,
                      const WriteBytes& write) {
  ZipWriter zip(write);
  std::vector<ObfLayer> listed;
  uint32_t checksum = 0;
  MP_RETURN_IF_ERROR(ForEachLayer(layers, [&](const ToolpathLayer& layer) {
    if (!listed.empty() && layer.z_mm < listed.back().z_mm)
      return BadInput(
          "layer {} lies below the one before it, which would raise the part "
          "into the recoater",
          layer.number);
    std::string bytes;
    AppendScanLayer(*FindScanFormat("obp"), header, layer, bytes);
    listed.push_back(
        {layer.z_mm, bytes.empty()
                         ? ""
                         : fmt::format("obp/layer-{:05}.obp", layer.number)});
    if (bytes.empty()) return absl::OkStatus();
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(bytes.data()),
                       bytes.size());
    return zip.Add(listed.back().file, bytes);
  }));
  if (!header.preheat.empty())
    MP_RETURN_IF_ERROR(zip.Add(kPreheatFile, header.preheat));
  MP_RETURN_IF_ERROR(zip.Add(kBuildInfoFile, BuildInfoOf(header, listed)));
  MP_RETURN_IF_ERROR(zip.Add("manifest.json", ManifestOf(checksum)));
  MP_RETURN_IF_ERROR(zip.Add(
      "dependencies.json",
      R"({"material": {"name": "Unspecified", "powderSize": 0}, "software": {}})"));
  MP_RETURN_IF_ERROR(zip.Add(
      "buildProcessors.json",
      R"({"default": {"type": "lua", "entryPoint": "buildProcessors/default/build.lua"}})"));
  MP_RETURN_IF_ERROR(
      zip.Add("buildProcessors/default/build.lua", kObfBuildScript));
  return zip.Finish();
}

absl::Status ReadOwnObf(const ByteSource& source, const LayerVisitor& visit) {
  MP_ASSIGN_OR_RETURN(const ZipArchive archive, ZipArchive::Open(source));
  MP_ASSIGN_OR_RETURN(const std::string text,
                      ContentOf(archive, kBuildInfoFile));
  MP_ASSIGN_OR_RETURN(const JsonValue build, ParseJson(text));
  MP_ASSIGN_OR_RETURN(const JsonValue* defaults, build.Need("layerdefaults"));
  MP_ASSIGN_OR_RETURN(const JsonValue* entries, build.Need("layers"));
  double z_mm = 0;
  for (const JsonValue& entry : entries->items) {
    MP_ASSIGN_OR_RETURN(const JsonValue* feed,
                        (entry.Find("layerfeed") != nullptr ? entry : *defaults)
                            .Need("layerfeed"));
    MP_ASSIGN_OR_RETURN(const JsonValue* piston,
                        feed->Need("buildpistondistance"));
    MP_ASSIGN_OR_RETURN(const double piston_mm, piston->Number());
    if (&entry != entries->items.data()) z_mm -= piston_mm;
    MP_ASSIGN_OR_RETURN(const JsonValue* melts, entry.Need("melt"));
    ToolpathLayer layer;
    for (const JsonValue& melt : melts->items) {
      MP_ASSIGN_OR_RETURN(const JsonValue* file, melt.Need("file"));
      MP_ASSIGN_OR_RETURN(const std::string bytes,
                          ContentOf(archive, file->text));
      MP_RETURN_IF_ERROR(ReadObp(SourceOf(bytes), {}, [&](ToolpathLayer own) {
                           layer = std::move(own);
                           return true;
                         }).status());
    }
    layer.z_mm = z_mm;
    if (!visit(std::move(layer))) break;
  }
  return absl::OkStatus();
}

}  // namespace meltpath
