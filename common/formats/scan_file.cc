#include "common/formats/scan_file.h"

#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/formats/cli_reader.h"
#include "common/formats/path_csv.h"
#include "common/formats/track_file.h"
#include "common/text/decode.h"

namespace meltpath {
namespace {

enum class Format { kUnknown, kCli, kPathCsv, kTracks };

Format Detect(std::string_view bytes) {
  const std::string start = StartOf(bytes);
  const auto has = [&](const char* text) {
    return absl::StrContains(start, text);
  };
  if (has("$$headerstart")) return Format::kCli;
  if (!LooksLikeText(bytes) || has("facet")) return Format::kUnknown;
  if (has("x0_mm") || has("start_s") || has("z_mm")) return Format::kPathCsv;
  return has("mode") && has("x") ? Format::kTracks : Format::kUnknown;
}

absl::StatusOr<ScanFacts> Read(std::string_view bytes,
                               const ScanDefaults& defaults,
                               const LayerVisitor& visit) {
  if (bytes.empty()) return BadInput("the file is empty");
  const Format format =
      defaults.track_format == "auto" ? Detect(bytes) : Format::kTracks;
  if (format == Format::kCli) return ReadCli(bytes, defaults, visit);
  if (format == Format::kUnknown) {
    return BadInput(
        "not a toolpath: it has the header of neither path.csv, CLI, nor a "
        "3DThesis or AdditiveFOAM path. A mesh has to be planned first");
  }
  MP_ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  if (format == Format::kTracks) return ReadTrackFile(text, defaults, visit);
  MP_RETURN_IF_ERROR(ReadPathCsv(text, visit));
  return ScanFacts{"path-csv"};
}

}  // namespace

bool IsScanFile(std::string_view bytes) {
  return Detect(bytes) != Format::kUnknown;
}

absl::StatusOr<ScanFacts> ReadScanFile(const std::string& name,
                                       std::string_view bytes,
                                       const ScanDefaults& defaults,
                                       const LayerVisitor& visit) {
  absl::StatusOr<ScanFacts> facts = Read(bytes, defaults, visit);
  MP_RETURN_IF_ERROR(At(name, facts.status()));
  return facts;
}

}  // namespace meltpath
