// meltpath inspect

#include "common/base/status.h"
#include "common/formats/part.h"
#include "common/formats/records.h"
#include "common/formats/scan_header.h"
#include "common/formats/settings.h"
#include "common/spec/resolve.h"
#include "common/spec/scan_defaults.h"
#include "common/text/message_json.h"
#include "common/text/utf8.h"
#include "meltpath/v1/inspect.pb.h"
#include "tools/cli/command.h"
#include "tools/cli/input_file.h"
#include "tools/cli/spec_flags.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

v1::FileFacts Describe(const std::string& format, const Box3& bounds,
                       const std::vector<std::string>& warnings) {
  v1::FileFacts facts;
  facts.set_format(format);
  for (const std::string& warning : warnings)
    facts.add_warnings(ValidUtf8(warning));
  for (const Point3& corner : {bounds.min, bounds.max}) {
    for (const double mm : {corner.x, corner.y, corner.z}) {
      facts.add_bounds_mm(mm);
    }
  }
  return facts;
}

absl::StatusOr<v1::FileFacts> InspectScan(const std::string& path,
                                          const ByteSource& source,
                                          const ScanDefaults& defaults) {
  ScanHeader header;
  v1::FileFacts counts;
  std::set<int> lasers;
  const auto visit = [&](const ToolpathLayer& layer) {
    header.Add(layer);
    // Repeats take their time, but the file has their lines once.
    const RecordRules whole{.stays_whole = [](const Style& style) {
      return style.tags.contains(kWholeTag);
    }};
    ForEachRecord(layer, whole, [&](const ScanRecord& record) {
      if (record.style.repeat) return;
      if (record.joined) {
        counts.set_polylines(counts.polylines() + 1);
      } else if (IsSpot(record.exposures[0]) &&
                 record.exposures[0].duration_s > 0) {
        counts.set_spots(counts.spots() + record.exposures.size());
      } else {
        counts.set_hatches(counts.hatches() + record.exposures.size());
      }
      for (const Exposure& e : record.exposures)
        counts.set_mark_length_mm(counts.mark_length_mm() +
                                  Distance(e.from, e.to));
      lasers.insert(record.exposures[0].laser);
    });
    counts.set_time_s(counts.time_s() + EndSeconds(layer.exposures));
    return true;
  };
  MP_ASSIGN_OR_RETURN(const ScanFacts scan,
                      ReadScanFile(path, source, defaults, visit));
  v1::FileFacts facts =
      Describe(scan.format, header.FiniteBounds(), scan.warnings);
  facts.set_layers(header.layers);
  facts.set_hatches(counts.hatches());
  facts.set_polylines(counts.polylines());
  facts.set_spots(counts.spots());
  facts.set_mark_length_mm(counts.mark_length_mm());
  facts.set_time_s(counts.time_s());
  facts.set_lasers(lasers.size());
  for (const auto& [number, name] : scan.parts)
    facts.add_parts(ValidUtf8(name));
  return facts;
}

absl::StatusOr<v1::FileFacts> InspectMesh(const std::string& path,
                                          const ByteSource& source,
                                          const v1::ReadOptions& read) {
  MP_ASSIGN_OR_RETURN(const Part part,
                      LoadPart(path, source, MmPerUnit(read.units())));
  v1::FileFacts facts;
  if (part.slices) {
    MP_ASSIGN_OR_RETURN(facts, InspectScan(path, source, DefaultsOf(read)));
    if (part.bodies.empty()) return facts;
    facts.clear_bounds_mm();
    facts.clear_parts();
  }
  facts.MergeFrom(Describe(part.format, part.bounds, part.warnings));
  facts.set_triangles(part.triangles);
  facts.set_volume_mm3(part.volume_mm3);
  facts.set_watertight(part.watertight);
  for (const PartBody& body : part.bodies) {
    if (!body.name.empty()) facts.add_parts(ValidUtf8(body.Label()));
  }
  return facts;
}

void PrintFacts(const v1::FileFacts& facts) {
  const auto& mm = facts.bounds_mm();
  Print(
      fmt::format("Format      {}\n"
                  "Size        {:.6g} x {:.6g} x {:.6g} mm, "
                  "from ({:.6g}, {:.6g}, {:.6g})\n",
                  facts.format(), mm[3] - mm[0], mm[4] - mm[1], mm[5] - mm[2],
                  mm[0], mm[1], mm[2]));
  if (facts.has_triangles())
    Print(
        fmt::format("Triangles   {}\nVolume      {:.6g} mm³\nWatertight  {}\n",
                    facts.triangles(), facts.volume_mm3(),
                    facts.watertight() ? "yes" : "no"));
  if (facts.has_layers()) {
    Print(
        fmt::format("Layers      {}\n"
                    "Hatches     {}\n"
                    "Polylines   {}\n"
                    "Spots       {}\n"
                    "Marks       {:.7g} mm\n",
                    facts.layers(), facts.hatches(), facts.polylines(),
                    facts.spots(), facts.mark_length_mm()));
  }
  if (facts.lasers() > 1)
    Print(fmt::format("Lasers      {}\n", facts.lasers()));
  for (const std::string& name : facts.parts())
    Print(fmt::format("Part        {}\n", Printable(name)));
  for (const std::string& warning : facts.warnings()) {
    PrintNote("warning", warning);
  }
}

absl::Status Inspect(const Arguments& arguments) {
  MP_ASSIGN_OR_RETURN(const v1::ReadOptions read, ReadOptionsOf(arguments));
  const std::string path = arguments.Text("FILE");
  const ScanDefaults defaults = DefaultsOf(read);
  MP_ASSIGN_OR_RETURN(const ByteSource source, OpenInput(path));
  MP_ASSIGN_OR_RETURN(const bool scan, IsScanFile(path, source));
  MP_ASSIGN_OR_RETURN(const v1::FileFacts facts,
                      scan || defaults.track_format != "auto"
                          ? InspectScan(path, source, defaults)
                          : InspectMesh(path, source, read));
  if (arguments.Has("--json")) {
    Print(ToJson(facts));
  } else {
    PrintFacts(facts);
  }
  return absl::OkStatus();
}

}  // namespace

Command InspectCommand() {
  Command command{
      "inspect",
      "Say what a file holds, and what is wrong with it",
      {{"FILE", "", "A mesh or a scan file"}, {"--json", "", "Print JSON"}},
      Inspect};
  for (Option& flag : FlagsOf(*v1::ReadOptions::descriptor())) {
    flag.advanced = false;
    // The beam changes nothing that is printed.
    if (flag.group == Option().group) command.options.push_back(flag);
  }
  return command;
}

}  // namespace meltpath::cli
