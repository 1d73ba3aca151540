#include "common/formats/part.h"

#include <utility>

#include "absl/strings/match.h"
#include "common/base/limits.h"
#include "common/formats/stl.h"
#include "common/geometry/repair.h"
#include "common/text/decode.h"

namespace meltpath {
namespace {

// A part whose longest side is below this was probably not drawn in mm.
constexpr double kSmallPartMm = 5;
// Few powder-bed machines build anything longer.
constexpr double kLargePartMm = 800;
// Thinner on average, a mesh is a sheet.
constexpr double kMinThicknessShare = 1e-6;
// Narrower cracks are the exporter's rounding, and not worth a warning.
constexpr double kRoundingMm = 5e-5;

double Longest(Point3 p) {
  return std::max({std::abs(p.x), std::abs(p.y), std::abs(p.z)});
}

std::string Dimensions(const Box3& bounds) {
  const Point3 size = bounds.size();
  return fmt::format("{:.4g} x {:.4g} x {:.4g} mm", size.x, size.y, size.z);
}

absl::Status CheckLimits(const Box3& bounds, double mm_per_unit) {
  if (!(Longest(bounds.size()) <= kMaxPartMm)) {
    return BadInput("the part measures {}, and the limit is {} mm a side; {}",
                    Dimensions(bounds), kMaxPartMm,
                    mm_per_unit > 1 ? "if it is in millimetres, use --units mm"
                                    : "check the units it was exported in");
  }
  const double farthest = std::max(Longest(bounds.min), Longest(bounds.max));
  if (farthest > kMaxCoordinateMm) {
    return BadInput(
        "the part lies {:.6g} mm from the origin, and the limit is {} mm; move "
        "it onto the build plate",
        farthest, kMaxCoordinateMm);
  }
  return absl::OkStatus();
}

absl::Status CheckVolume(const Part& part) {
  double area_mm2 = 0;
  for (const Triangle& t : part.mesh.triangles) {
    area_mm2 += Length(part.mesh.Normal(t)) / 2;
  }
  if (part.volume_mm3 > kMinThicknessShare * area_mm2 * std::sqrt(area_mm2)) {
    return absl::OkStatus();
  }
  return BadInput(
      "the mesh is flat or encloses no volume (it measures {}); export a solid",
      Dimensions(part.bounds));
}

void WarnOfRepairs(const RepairSummary& repairs,
                   std::vector<std::string>& warnings) {
  const auto warn = [&](int64_t count, const char* one, const char* many,
                        const char* sentence) {
    if (count == 0) return;
    warnings.push_back(
        fmt::format(fmt::runtime(sentence),
                    fmt::format("{} {}", count, count == 1 ? one : many)));
  };
  if (repairs.widest_weld_mm > kRoundingMm) {
    warnings.push_back(fmt::format(
        "Repaired gaps up to {:.2g} mm wide by joining nearby vertices.",
        repairs.widest_weld_mm));
  }
  warn(repairs.degenerate_triangles, "triangle", "triangles",
       "Removed {} with no area.");
  warn(repairs.duplicate_triangles, "duplicate triangle", "duplicate triangles",
       "Removed {}.");
  warn(repairs.flipped_triangles, "flipped triangle", "flipped triangles",
       "Repaired {} that faced into the part.");
  warn(repairs.open_edges, "open edge", "open edges",
       "The mesh is not watertight: it has {}. Gaps in a slice are closed with "
       "straight lines, so check the result.");
  warn(repairs.overshared_edges, "edge", "edges",
       "More than two triangles meet at {}. Solids that touch there are "
       "merged.");
}

void WarnOfUnits(const Box3& bounds, double mm_per_unit,
                 std::vector<std::string>& warnings) {
  const double longest_mm = Longest(bounds.size());
  if (mm_per_unit == 1 && longest_mm < kSmallPartMm) {
    std::string doubt = fmt::format(
        "The part measures only {}, so its units may not be millimetres. If it "
        "is in inches ({:.4g} mm long), use --units inch.",
        Dimensions(bounds), longest_mm * kMmPerInch);
    if (longest_mm * 1000 <= kLargePartMm) {
      doubt += fmt::format(
          " If it is in metres ({:.4g} mm long), export it again in "
          "millimetres.",
          longest_mm * 1000);
    }
    warnings.push_back(std::move(doubt));
  } else if (mm_per_unit == kMmPerInch && longest_mm > kLargePartMm) {
    warnings.push_back(fmt::format(
        "Read in inches, the part measures {}, more than most machines build. "
        "If it is in millimetres, use --units mm.",
        Dimensions(bounds)));
  }
}

absl::StatusOr<Part> Load(std::string_view bytes, double mm_per_unit) {
  if (!std::isfinite(mm_per_unit) || mm_per_unit <= 0) {
    return BadInput("mm_per_unit is {}; use a finite value above 0",
                    mm_per_unit);
  }
  MP_ASSIGN_OR_RETURN(StlFile file, ReadStl(bytes));
  Part part;
  part.format = file.binary ? "stl-binary" : "stl-ascii";
  part.triangles = static_cast<int64_t>(file.mesh.triangles.size());
  part.warnings = std::move(file.warnings);
  part.mesh = std::move(file.mesh);
  for (Point3& p : part.mesh.vertices) p = mm_per_unit * p;
  part.bounds = Bounds(part.mesh);
  MP_RETURN_IF_ERROR(CheckLimits(part.bounds, mm_per_unit));

  const RepairSummary repairs = Repair(part.mesh);
  part.watertight = repairs.watertight;
  part.volume_mm3 = std::abs(Volume(part.mesh));
  MP_RETURN_IF_ERROR(CheckVolume(part));
  // A degenerate triangle that stuck out is gone now.
  part.bounds = Bounds(part.mesh);
  WarnOfRepairs(repairs, part.warnings);
  WarnOfUnits(part.bounds, mm_per_unit, part.warnings);
  return part;
}

}  // namespace

bool IsMeshFile(std::string_view bytes) {
  const std::string start = StartOf(bytes);
  return !LooksLikeText(bytes) || (absl::StrContains(start, "solid") &&
                                   absl::StrContains(start, "facet"));
}

absl::StatusOr<Part> LoadPart(const std::string& name, std::string_view bytes,
                              double mm_per_unit) {
  absl::StatusOr<Part> part = Load(bytes, mm_per_unit);
  if (!part.ok()) return At(name, part.status());
  return part;
}

}  // namespace meltpath
