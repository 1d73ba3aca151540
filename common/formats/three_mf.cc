#include <algorithm>
#include <memory>

#include "common/base/lists.h"
#include "common/formats/part.h"
#include "common/formats/three_mf_slices.h"
#include "common/geometry/mesh_builder.h"

namespace meltpath {
namespace {

using three_mf::Package;
using three_mf::Placement;

absl::Status AddMesh(const Placement& placement, MeshBuilder& builder) {
  const std::vector<Point3>& vertices = placement.object->mesh.vertices;
  const bool mirrored = placement.transform.mirrors();
  for (const Triangle& t : placement.triangles) {
    std::array<Point3, 3> corners;
    for (size_t i = 0; i < 3; ++i) {
      const Point3 placed = placement.transform(vertices[t[i]]);
      if (!std::isfinite(placed.x + placed.y + placed.z))
        return BadInput("a transform puts a vertex out of range");
      corners[i] = placed;
    }
    if (mirrored) std::swap(corners[1], corners[2]);
    builder.Add(corners);
  }
  return absl::OkStatus();
}

// An item makes one body of its material, and one of its supports.
std::vector<PartBody> NameBodies(Package& package) {
  std::vector<PartBody> bodies;
  std::map<std::pair<int, bool>, int> numbers;
  for (Placement& placement : package.placements) {
    const bool support = placement.role == three_mf::Role::kSupport;
    const auto [number, fresh] =
        numbers.emplace(std::pair(placement.item, support), bodies.size());
    if (fresh) bodies.push_back({package.item_names[placement.item], support});
    placement.body = number->second;
  }
  return bodies;
}

absl::Status AddMeshes(const Package& package, std::vector<PartBody>& bodies) {
  std::map<Mesh*, MeshBuilder> builders;
  for (const Placement& placement : package.placements) {
    PartBody& body = bodies[placement.body];
    Mesh& mesh =
        placement.role == three_mf::Role::kCutter ? body.cutter : body.mesh;
    MP_RETURN_IF_ERROR(
        AddMesh(placement, builders.try_emplace(&mesh, mesh).first->second));
  }
  return absl::OkStatus();
}

// Whether the slices count rather than the meshes.
absl::StatusOr<bool> UsesSlices(Package& package) {
  const std::vector<Placement>& all = package.placements;
  size_t sliced = 0;
  bool coarse = false;
  for (const Placement& placement : all) {
    if (placement.sliced && placement.role == three_mf::Role::kCutter)
      return BadInput("it has both slices and negative volumes; export one");
    sliced += placement.sliced ? 1 : 0;
    coarse |=
        placement.object->low_resolution ||
        (placement.triangles.empty() && placement.object->components.empty());
  }
  if (sliced == all.size()) return true;
  if (coarse && sliced == 0) {
    return BadInput(
        "a mesh is marked as a low-resolution stand-in, and has no slices; "
        "export the model at full resolution");
  }
  if (coarse) {
    return BadInput(
        "some objects have only slices that are fit to build, and others only "
        "a mesh; slice all or none");
  }
  if (sliced > 0)
    package.warnings.insert(
        "Only some objects have slices, so the meshes are used for all.");
  return false;
}

}  // namespace

absl::StatusOr<Part> ReadThreeMf(const ZipArchive& archive) {
  const auto package = std::make_shared<Package>();
  MP_RETURN_IF_ERROR(package->Read(archive));
  MP_ASSIGN_OR_RETURN(const bool sliced, UsesSlices(*package));
  const Part bare{.bodies = NameBodies(*package),
                  .format = "3mf",
                  .warnings = ToVector(package->warnings)};
  Part part = bare;
  MP_RETURN_IF_ERROR(AddMeshes(*package, part.bodies));
  if (!sliced) return part;

  ScanFacts facts{.format = "3mf",
                  .used_sigma = true,
                  .used_jump = true,
                  .warnings = bare.warnings};
  for (const PartBody& body : bare.bodies)
    facts.parts.emplace(facts.parts.size() + 1, body.Label());
  part.slices = [package, facts](const ScanDefaults& defaults,
                                 const LayerVisitor& visit) {
    return VisitSlices(*package, facts, defaults, visit);
  };
  part.stacked = [package, bare]() -> absl::StatusOr<Part> {
    Part solid = bare;
    MP_RETURN_IF_ERROR(StackSlices(*package, solid));
    return solid;
  };
  part.warnings = {
      "The file has slices as well as a mesh, which may be only a stand-in. "
      "Jobs use the slices."};
  return part;
}

}  // namespace meltpath
