#include "common/formats/scan_writer.h"

#include <utility>

#include "common/formats/cli_writer.h"
#include "common/formats/ilt.h"
#include "common/formats/obf.h"
#include "common/formats/obp_writer.h"
#include "common/formats/ovf.h"
#include "common/formats/path_csv.h"
#include "common/formats/track_writer.h"

namespace meltpath {
namespace {

// Returns where the table is.
absl::StatusOr<int64_t> WriteOvf(int64_t table_at, const ScanHeader& header,
                                 const LayerSource& layers,
                                 const WriteBytes& write) {
  OvfWriter writer(header);
  std::string bytes;
  writer.Begin(table_at, bytes);
  MP_RETURN_IF_ERROR(ForEachLayer(layers, [&](const ToolpathLayer& layer) {
    writer.Add(layer, bytes);
    return write(std::exchange(bytes, {}));
  }));
  table_at = writer.Finish(bytes);
  MP_RETURN_IF_ERROR(write(bytes));
  return table_at;
}

}  // namespace

void AppendScanHeader(const ScanFormat& format, const ScanHeader& header,
                      std::string& out) {
  if (format.family == ScanFormat::Family::kCli)
    AppendCliHeader(CliFormOf(header, format), header, out);
  if (format.family == ScanFormat::Family::kTable)
    AppendPathCsvHeader(out, header.source.has_lasers);
  if (format.family == ScanFormat::Family::kTrack)
    out += format.name == "3dthesis" ? kThesisHeader : kFoamHeader;
}

void AppendScanLayer(const ScanFormat& format, const ScanHeader& header,
                     const ToolpathLayer& layer, std::string& out) {
  const std::optional<ToolpathLayer> changed = AsHeld(format, header, layer);
  const ToolpathLayer& held = changed ? *changed : layer;
  if (format.family == ScanFormat::Family::kCli)
    AppendCliLayer(CliFormOf(header, format), header, held, out);
  if (format.family == ScanFormat::Family::kTable)
    AppendPathCsvLayer(held, out, header.source.has_lasers);
  if (format.family == ScanFormat::Family::kObp) AppendObpLayer(held, out);
  if (format.name == "3dthesis")
    AppendTrackLayer(held, 1, header.beam.power_w, out);
  if (format.name == "additivefoam") AppendTrackLayer(held, 1000, 1, out);
}

std::string_view ScanFooter(const ScanFormat& format) {
  return format.family == ScanFormat::Family::kCli &&
                 format.encoding == CliEncoding::kText
             ? kCliFooter
             : "";
}

absl::Status WriteScanFile(const ScanFormat& format, const ScanHeader& header,
                           const LayerSource& layers, const WriteBytes& write) {
  if (format.family == ScanFormat::Family::kIlt)
    return WriteIlt(header, layers, write);
  if (format.family == ScanFormat::Family::kObf)
    return WriteObf(header, layers, write);
  if (format.family == ScanFormat::Family::kOvf) {
    MP_ASSIGN_OR_RETURN(const int64_t table_at,
                        WriteOvf(0, header, layers, [](std::string_view) {
                          return absl::OkStatus();
                        }));
    return WriteOvf(table_at, header, layers, write).status();
  }
  std::string bytes;
  AppendScanHeader(format, header, bytes);
  MP_RETURN_IF_ERROR(ForEachLayer(layers, [&](const ToolpathLayer& layer) {
    AppendScanLayer(format, header, layer, bytes);
    return write(std::exchange(bytes, {}));
  }));
  return write(bytes.append(ScanFooter(format)));
}

std::string ScanFileOf(const ScanFormat& format, ScanHeader header,
                       const ToolpathLayer& layer) {
  header.bounds = {};
  header.layers = 0;
  header.Add(layer);
  std::string file;
  AppendScanHeader(format, header, file);
  AppendScanLayer(format, header, layer, file);
  return file.append(ScanFooter(format));
}

}  // namespace meltpath
