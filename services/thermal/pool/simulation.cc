#include "services/thermal/pool/simulation.h"

#include <algorithm>

#include "common/base/limits.h"
#include "common/base/status.h"
#include "common/toolpath/checks.h"
#include "common/toolpath/simulation_checks.h"

namespace meltpath::thermal {
namespace {

constexpr size_t kMaxStrata = 4096;
constexpr size_t kMaxDerivatives = 16 << 20;

// Puts the place of a list's entry before its error.
template <typename Items, typename Check>
absl::Status CheckEach(const char* name, const Items& items, size_t limit,
                       const Check& check) {
  if (items.size() > limit) {
    return BadInput("{} has {} entries, and the limit is {}", name,
                    items.size(), limit);
  }
  for (size_t i = 0; i < items.size(); ++i) {
    if (const absl::Status status = check(items[i], i); !status.ok()) {
      return At(fmt::format("{}[{}]", name, i), status);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckTimes(const char* name, const std::vector<double>& times_s,
                        size_t limit) {
  return CheckEach(name, times_s, limit, [&](double t_s, size_t i) {
    return CheckRange("the time", t_s,
                      {i == 0 ? 0 : times_s[i - 1], kMaxLayerSeconds});
  });
}

absl::Status CheckStratum(const Stratum& stratum) {
  for (const Ring& ring : stratum.solid) {
    for (const Point p : ring) {
      MP_RETURN_IF_ERROR(CheckRange("x", p.x, kCoordinateRangeMm));
      MP_RETURN_IF_ERROR(CheckRange("y", p.y, kCoordinateRangeMm));
    }
  }
  return CheckRange("thickness_mm", stratum.thickness_mm, {1e-6, kMaxPartMm});
}

}  // namespace

absl::Status Simulation::Validate() const {
  if (!(initial_k >= 1 && initial_k < material.liquidus_k)) {
    return BadInput("initial_k is {}; use a value from 1 to the liquidus, {} K",
                    initial_k, material.liquidus_k);
  }
  if (path.empty()) return BadInput("path is empty");
  PathCheck check;
  MP_RETURN_IF_ERROR(
      CheckEach("path", path, kMaxVectorsPerLayer,
                [&](const Exposure& e, size_t) { return check.Next(e); }));
  if (derivatives.count > 0 && HasSeveralLasers(path)) {
    return BadInput(
        "derivatives need a path of one laser, in which a slower exposure "
        "delays all later ones");
  }
  if (domain) {
    const Box& top = domain->top;
    MP_RETURN_IF_ERROR(CheckBox(std::array{top.min.x, top.min.y, top.max.x,
                                           top.max.y, domain->depth_mm}));
  }
  if (cell_mm != 0) {
    MP_RETURN_IF_ERROR(CheckRange("cell_mm", cell_mm, kCellRangeMm));
  }
  MP_RETURN_IF_ERROR(CheckRange("tolerance", tolerance, kToleranceRange));
  MP_RETURN_IF_ERROR(
      CheckEach("probes", probes, kMaxProbes,
                [](const Probe& p, size_t) { return CheckProbe(p); }));
  MP_RETURN_IF_ERROR(CheckTimes("snapshots_s", snapshots_s, kMaxSnapshots));
  MP_RETURN_IF_ERROR(CheckTimes("pools_s", pools_s, kMaxPools));
  if (derivatives.first < 0 || derivatives.count < 0 ||
      derivatives.count > std::ssize(path) - derivatives.first) {
    return BadInput("derivatives ask for {} exposures from {}; path has {}",
                    derivatives.count, derivatives.first, path.size());
  }
  if (probes.size() * derivatives.values_per_probe() > kMaxDerivatives) {
    return BadInput("derivatives come to over {} values; ask for fewer at once",
                    kMaxDerivatives);
  }
  return CheckEach("strata", strata, kMaxStrata,
                   [](const Stratum& s, size_t) { return CheckStratum(s); });
}

Box Simulation::PathBounds() const {
  Box lit;
  for (const Exposure& e : path) {
    if (e.power_w <= 0) continue;
    lit.Add(e.from);
    lit.Add(e.to);
  }
  if (lit.empty()) lit.Add(path.front().from);
  return lit;
}

double Simulation::SmallestSigmaMm() const {
  double sigma_mm = path.front().sigma_mm;
  for (const Exposure& e : path) sigma_mm = std::min(sigma_mm, e.sigma_mm);
  return sigma_mm;
}

double Simulation::LargestSigmaMm() const {
  double sigma_mm = 0;
  for (const Exposure& e : path) sigma_mm = std::max(sigma_mm, e.sigma_mm);
  return sigma_mm;
}

}  // namespace meltpath::thermal
