#include "common/formats/part.h"

#include <utility>

#include "absl/strings/match.h"
#include "common/base/limits.h"
#include "common/formats/foreign_file.h"
#include "common/formats/obj_file.h"
#include "common/formats/part_slicer.h"
#include "common/formats/stl.h"
#include "common/geometry/repair.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"
#include "common/text/units.h"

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

bool IsFlat(const Mesh& mesh, double volume_mm3) {
  double area_mm2 = 0;
  for (const Triangle& t : mesh.triangles)
    area_mm2 += Length(mesh.Normal(t)) / 2;
  return !(volume_mm3 > kMinThicknessShare * area_mm2 * std::sqrt(area_mm2));
}

Box3 BoundsOfBodies(const Part& part) {
  Box3 bounds;
  for (const PartBody& body : part.bodies) {
    for (const Triangle& t : body.mesh.triangles) {
      for (const uint32_t corner : t) bounds.Add(body.mesh.vertices[corner]);
    }
  }
  return bounds;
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

// Exporters often name a unit that nobody chose, so it is not applied.
bool WarnOfDeclaredUnit(double mm_per_unit, Part& part) {
  const double declared_mm = MmPer(part.unit).value_or(mm_per_unit);
  if (declared_mm == mm_per_unit) return false;
  part.warnings.push_back(fmt::format(
      "The file's header gives its unit as {}, but it is read in {}, and so "
      "measures {}. If the header is right, {}.",
      Quoted(part.unit), mm_per_unit == 1 ? "millimetres" : "inches",
      Dimensions(part.bounds),
      declared_mm == 1            ? "use --units mm"
      : declared_mm == kMmPerInch ? "use --units inch"
                                  : "export it again in millimetres"));
  return true;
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

absl::Status RepairBody(PartBody& body, Part& part) {
  part.triangles += std::ssize(body.mesh.triangles);
  const RepairSummary repairs = Repair(body.mesh);
  part.watertight &= repairs.watertight;
  const double volume_mm3 = std::abs(Volume(body.mesh));
  const bool flat = IsFlat(body.mesh, volume_mm3);
  // A solid with a few faults has far fewer open edges than triangles.
  body.open = body.support && (flat || 10 * repairs.open_edges >
                                           std::ssize(body.mesh.triangles));
  if (body.open) return absl::OkStatus();
  const std::string which =
      part.bodies.size() > 1 ? Quoted(body.Label()) + ": " : "";
  if (flat)
    return BadInput(
        "{}the mesh is flat or encloses no volume (it measures {}); export a "
        "solid",
        which, Dimensions(Bounds(body.mesh)));
  part.volume_mm3 += volume_mm3;
  std::vector<std::string> warnings;
  WarnOfRepairs(repairs, warnings);
  for (const std::string& warning : warnings)
    part.warnings.push_back(which + warning);
  return absl::OkStatus();
}

// Sets the bounds, and takes the cutters out of the volume and the heights.
absl::Status CutBodies(Part& part) {
  Box3 bounds;
  for (PartBody& body : part.bodies) {
    Box3 own = Bounds(body.mesh);
    if (!body.cutter.triangles.empty()) {
      const Box3 reach = Bounds(body.cutter);
      if (std::max(Longest(reach.min), Longest(reach.max)) > kMaxCoordinateMm)
        return BadInput("a negative volume reaches past the limit of {} mm",
                        kMaxCoordinateMm);
      if (body.open)
        return BadInput("{}: a negative volume cannot cut a sheet",
                        Quoted(body.name));
      part.triangles += std::ssize(body.cutter.triangles);
      Repair(body.cutter);
      const Remainder left = RemainderOf(body);
      own = left.bounds;
      if (own.min.x > own.max.x)
        return BadInput("{}: its negative volumes leave nothing of it",
                        Quoted(body.name));
      part.volume_mm3 = Tidied(part.volume_mm3 - left.removed_mm3);
      part.warnings.push_back(fmt::format(
          "{}: Its negative volumes take {:.6g} mm³ out of its slices. A "
          "conversion to STL does not have those cuts.",
          Quoted(body.name), left.removed_mm3));
    }
    if (own.min.x > own.max.x) continue;
    bounds.Add(own.min);
    bounds.Add(own.max);
  }
  part.bounds = bounds;
  return absl::OkStatus();
}

absl::StatusOr<Part> Load(const ByteSource& source, double mm_per_unit,
                          bool support) {
  if (!std::isfinite(mm_per_unit) || mm_per_unit <= 0)
    return BadInput("mm_per_unit is {}; use a finite value above 0",
                    mm_per_unit);
  MP_ASSIGN_OR_RETURN(Part part, ReadPart(source));
  const bool has_units = part.format == "3mf";
  if (has_units && mm_per_unit != 1) {
    part.warnings.emplace_back("units has no effect: a 3MF gives its own.");
    mm_per_unit = 1;
  }
  std::erase_if(part.bodies, [](const PartBody& body) {
    return body.mesh.triangles.empty();
  });
  if (part.bodies.empty()) return part;
  for (PartBody& body : part.bodies) {
    body.support |= support;
    for (Point3& p : body.mesh.vertices) p = mm_per_unit * p;
  }
  MP_RETURN_IF_ERROR(CheckLimits(BoundsOfBodies(part), mm_per_unit));
  part.watertight = true;
  for (PartBody& body : part.bodies) MP_RETURN_IF_ERROR(RepairBody(body, part));
  MP_RETURN_IF_ERROR(CutBodies(part));
  if (part.bounds.min.x > part.bounds.max.x)
    return BadInput("the mesh is empty: no triangle has an area");
  if (!WarnOfDeclaredUnit(mm_per_unit, part) && !has_units && !support)
    WarnOfUnits(part.bounds, mm_per_unit, part.warnings);
  return part;
}

absl::StatusOr<Part> Stack(const Part& sliced) {
  MP_ASSIGN_OR_RETURN(Part part, sliced.stacked());
  std::erase_if(part.bodies, [](const PartBody& body) {
    return body.mesh.triangles.empty();
  });
  if (part.bodies.empty()) return BadInput("its slices enclose nothing");
  part.bounds = BoundsOfBodies(part);
  MP_RETURN_IF_ERROR(CheckLimits(part.bounds, 1));
  part.warnings.emplace_back(
      "The solid that the file's slices make is used, and not its mesh.");
  return part;
}

bool StartsLikeTextMesh(std::string_view head) {
  const std::string start = StartOf(head);
  return StartsLikePly(head) || StartsLikeObj(head) ||
         (absl::StrContains(start, "solid") &&
          absl::StrContains(start, "facet") && !start.starts_with("iso-10303"));
}

}  // namespace

Mesh Part::Solid() const {
  Mesh all;
  for (const PartBody& body : bodies) {
    if (!body.open) Append(body.mesh, all);
  }
  return all;
}

absl::StatusOr<Part> ReadPart(const ByteSource& source) {
  MP_ASSIGN_OR_RETURN(const std::string head, HeadOf(source, kObjHeadBytes));
  if (!HasBinaryStlSize(head, source.size)) {
    if (ZipArchive::Starts(head)) {
      MP_ASSIGN_OR_RETURN(const ZipArchive archive, ZipArchive::Open(source));
      return ReadThreeMf(archive);
    }
    if (StartsLikePly(head)) return ReadPly(source);
    if (StartsLikeObj(head)) return ReadObjMesh(source);
  }
  MP_ASSIGN_OR_RETURN(StlFile file, ReadStl(source));
  Part part{.format = file.binary ? "stl-binary" : "stl-ascii",
            .unit = file.unit,
            .warnings = std::move(file.warnings)};
  part.bodies.push_back({.mesh = std::move(file.mesh)});
  return part;
}

bool IsMeshFile(std::string_view bytes) {
  return !LooksLikeText(bytes) || ZipArchive::Starts(bytes) ||
         StartsLikeTextMesh(bytes);
}

absl::StatusOr<Part> LoadPart(const std::string& name, const ByteSource& source,
                              double mm_per_unit, bool support) {
  absl::StatusOr<Part> part = Load(source, mm_per_unit, support);
  if (part.ok()) return part;
  MP_ASSIGN_OR_RETURN(const std::string head, HeadOf(source, kObjHeadBytes));
  const bool known = HasBinaryStlSize(head, source.size) ||
                     ZipArchive::Starts(head) || StartsLikeTextMesh(head);
  return At(name,
            known ? part.status() : NameForeignFile(name, head, part.status()));
}

absl::StatusOr<Part> LoadSolid(const std::string& name,
                               const ByteSource& source, double mm_per_unit) {
  MP_ASSIGN_OR_RETURN(Part part, LoadPart(name, source, mm_per_unit));
  if (!part.stacked) return part;
  absl::StatusOr<Part> solid = Stack(part);
  if (!solid.ok()) return At(name, solid.status());
  return solid;
}

}  // namespace meltpath
