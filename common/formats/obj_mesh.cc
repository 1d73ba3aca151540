#include <algorithm>

#include "common/formats/obj_file.h"
#include "common/formats/part.h"
#include "common/geometry/mesh_builder.h"
#include "common/geometry/triangulator.h"

namespace meltpath {
namespace {

// An object may be a mere patch of a surface, or the wall of a cavity.
bool AreAllSolids(const std::vector<PartBody>& bodies) {
  return bodies.size() <= kMaxPartsOnPlate &&
         std::all_of(bodies.begin(), bodies.end(), [](const PartBody& body) {
           return IsWatertight(body.mesh) && Volume(body.mesh) > 0;
         });
}

}  // namespace

absl::StatusOr<Part> ReadObjMesh(const ByteSource& source) {
  MP_ASSIGN_OR_RETURN(ObjFile file, ReadObj(source));
  Part part{
      .format = "obj", .unit = file.unit, .warnings = std::move(file.warnings)};
  std::vector<std::vector<Triangle>> triangles(file.objects.size());
  Triangulator triangulator;
  int64_t lines = 0;
  for (const ObjFile::Element& element : file.elements) {
    if (!element.face) {
      ++lines;
    } else if (const absl::Status status =
                   triangulator.Add(file.CornersOf(element), file.vertices,
                                    triangles[element.object]);
               !status.ok()) {
      return At(fmt::format("line {}", element.line), status);
    }
  }
  Mesh object{std::move(file.vertices)};
  for (size_t i = 0; i < triangles.size(); ++i) {
    if (triangles[i].empty()) continue;
    object.triangles = std::move(triangles[i]);
    part.bodies.push_back(
        {.name = file.objects[i], .mesh = JoinEqualVertices(object)});
  }
  if (part.bodies.empty()) {
    return BadInput(
        "the OBJ file has no faces, so it is no mesh{}",
        lines > 0 ? "; its lines are a graph, for a wire-frame or fibre route"
                  : "");
  }
  if (lines > 0) {
    part.warnings.push_back(fmt::format(
        "Lines and curves enclose nothing, and are left out. The file has {}.",
        lines));
  }
  if (part.bodies.size() > 1 && !AreAllSolids(part.bodies)) {
    part.warnings.push_back(
        fmt::format("The file's {} objects are read as one part, since they "
                    "are not all closed solids, or too many.",
                    part.bodies.size()));
    part.bodies = {{.mesh = JoinEqualVertices(part.Solid())}};
  }
  return part;
}

}  // namespace meltpath
