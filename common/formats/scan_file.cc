#include "common/formats/scan_file.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/base/lists.h"
#include "common/formats/cli_reader.h"
#include "common/formats/foreign_file.h"
#include "common/formats/ilt.h"
#include "common/formats/obj_file.h"
#include "common/formats/ovf.h"
#include "common/formats/part.h"
#include "common/formats/path_csv.h"
#include "common/formats/stl.h"
#include "common/formats/track_file.h"
#include "common/text/decode.h"

namespace meltpath {
namespace {

using ScanReader = absl::StatusOr<ScanFacts> (*)(const ByteSource&,
                                                 const ScanDefaults&,
                                                 const LayerVisitor&);

// Null for what is none of the formats.
absl::StatusOr<ScanReader> Detect(const ByteSource& source) {
  MP_ASSIGN_OR_RETURN(const std::string head, HeadOf(source, kObjHeadBytes));
  if (HasBinaryStlSize(head, source.size) || StartsLikePly(head))
    return nullptr;
  if (head.starts_with(kOvfMagic)) return &ReadOvf;
  if (ZipArchive::Starts(head)) {
    MP_ASSIGN_OR_RETURN(const ZipArchive archive, ZipArchive::Open(source));
    return IsIlt(archive) ? &ReadIlt : nullptr;
  }
  const std::string start = StartOf(head);
  const auto has = [&](const char* text) {
    return absl::StrContains(start, text);
  };
  if (has("$$headerstart")) return &ReadCli;
  if (!LooksLikeText(head)) return StartsLikeObp(head) ? &ReadObp : nullptr;
  if (has("facet") || has("endsolid") || StartsLikeObj(head)) return nullptr;
  if (has("x0_mm") || has("start_s")) return &ReadPathCsv;
  if (StartsLikeTrackFile(head)) return &ReadTrackFile;
  return has("z_mm") ? &ReadPathCsv : nullptr;
}

absl::StatusOr<ScanFacts> ReadSlices(const ByteSource& source,
                                     const ScanDefaults& defaults,
                                     const LayerVisitor& visit) {
  MP_ASSIGN_OR_RETURN(const std::string head, HeadOf(source));
  if (ZipArchive::Starts(head)) {
    MP_ASSIGN_OR_RETURN(const Part part, ReadPart(source));
    if (part.slices) return part.slices(defaults, visit);
  }
  return BadInput(
      "not a toolpath: it is none of path.csv, CLI, ILT, OVF, OBP, or a "
      "3DThesis, AdditiveFOAM or adamantine path. A mesh has to be planned "
      "first");
}

absl::StatusOr<ScanFacts> Read(const ByteSource& source,
                               const ScanDefaults& defaults,
                               const LayerVisitor& visit) {
  if (source.size == 0) return BadInput("the file is empty");
  if (defaults.track_format != "auto")
    return ReadTrackFile(source, defaults, visit);
  MP_ASSIGN_OR_RETURN(const ScanReader read, Detect(source));
  return (read != nullptr ? read : ReadSlices)(source, defaults, visit);
}

// The readers of tables are also tried on what is of no format that is read.
absl::Status Explain(const std::string& name, const ByteSource& source,
                     const absl::Status& failure) {
  MP_ASSIGN_OR_RETURN(const ScanReader read, Detect(source));
  if (read != nullptr && read != &ReadTrackFile && read != &ReadPathCsv)
    return failure;
  MP_ASSIGN_OR_RETURN(const std::string head, HeadOf(source));
  return NameForeignFile(name, head, failure);
}

}  // namespace

bool NamesSupport(std::string_view label) {
  const std::string name = absl::AsciiStrToLower(std::string(label));
  return name.ends_with(kSupportSuffix) || absl::StrContains(name, "support)");
}

absl::StatusOr<bool> IsScanFile(const std::string& name,
                                const ByteSource& source) {
  const absl::StatusOr<ScanReader> read = Detect(source);
  MP_RETURN_IF_ERROR(At(name, read.status()));
  return *read != nullptr;
}

absl::StatusOr<ScanFacts> ReadScanFile(const std::string& name,
                                       const ByteSource& source,
                                       const ScanDefaults& defaults,
                                       const LayerVisitor& visit) {
  ScanSource seen;
  std::optional<int> part;
  absl::StatusOr<ScanFacts> facts =
      Read(source, defaults, [&](ToolpathLayer layer) {
        for (const Exposure& e : layer.exposures) {
          const Style& style = layer.StyleOf(e);
          seen.gives_power |= style.has_power;
          seen.gives_speed |= style.has_speed;
          seen.several_parts |=
              std::exchange(part, style.part).value_or(style.part) !=
              style.part;
          seen.has_lasers |= e.laser != 0;
        }
        return visit(std::move(layer));
      });
  if (!facts.ok()) return At(name, Explain(name, source, facts.status()));
  facts->source.format = facts->format;
  facts->source.gives_power = seen.gives_power;
  facts->source.gives_speed = seen.gives_speed;
  facts->source.has_lasers = seen.has_lasers;
  facts->source.several_parts = seen.several_parts;
  for (const std::string& name : facts->source.dropped)
    facts->warnings.push_back(fmt::format("Left out {}.", name));
  if (!facts->unmodelled.empty()) {
    facts->warnings.push_back(
        fmt::format("Times, places and heat leave out what Meltpath does not "
                    "model: {}. The file's own format keeps it in place.",
                    Listed(facts->unmodelled, "; ")));
  }
  if (facts->point_hatches > 0) {
    facts->warnings.push_back(
        fmt::format("Hatches without length are kept, but the file gives them "
                    "no time. It has {}.",
                    facts->point_hatches));
  }
  return facts;
}

}  // namespace meltpath
