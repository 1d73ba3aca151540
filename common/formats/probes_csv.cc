#include "common/formats/probes_csv.h"

#include "common/base/lists.h"
#include "common/formats/foreign_file.h"
#include "common/text/numbers.h"
#include "common/text/table.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

constexpr std::string_view kProbeColumns[] = {"x_mm", "y_mm", "depth_mm",
                                              "t_s"};

}  // namespace

absl::StatusOr<std::vector<Probe>> ReadProbesCsv(const std::string& name,
                                                 std::string_view bytes) {
  std::vector<Probe> probes;
  const auto take = [&](TableRow& row, bool&) {
    if (probes.size() == kMaxProbes) {
      return BadInput("there are more probes than the limit of {}", kMaxProbes);
    }
    Probe& probe = probes.emplace_back();
    MP_ASSIGN_OR_RETURN(probe.x_mm, row.Number(0));
    MP_ASSIGN_OR_RETURN(probe.y_mm, row.Number(1));
    MP_ASSIGN_OR_RETURN(probe.depth_mm, row.Number(2));
    MP_ASSIGN_OR_RETURN(probe.t_s, row.Number(3));
    return CheckProbe(probe);
  };
  const absl::Status status = ReadTable(SourceOf(bytes), kProbeColumns, take);
  MP_RETURN_IF_ERROR(At(name, NameForeignFile(name, bytes, status)));
  if (probes.empty()) return BadInput("{}: the table has no rows", name);
  return probes;
}

std::string WriteProbesCsv(std::span<const Probe> probes,
                           std::span<const double> temperatures_k,
                           std::span<const double> derivatives) {
  std::string text = fmt::format(
      "{},temperature_k{}\n", Listed(kProbeColumns, ","),
      derivatives.empty() ? "" : ",by_power_k_w,by_speed_k_s_mm,by_sigma_k_mm");
  for (size_t i = 0; i < probes.size(); ++i) {
    const Probe& p = probes[i];
    for (const double value : {p.x_mm, p.y_mm, p.depth_mm, p.t_s}) {
      AppendExact(value, text);
      text += ',';
    }
    AppendDecimal(temperatures_k[i], text);
    for (size_t d = 3 * i; d < 3 * i + 3 && !derivatives.empty(); ++d) {
      text += fmt::format(",{:.7g}", derivatives[d]);
    }
    text += '\n';
  }
  return text;
}

}  // namespace meltpath
