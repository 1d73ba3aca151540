#include "services/planner/wire_arc/shape.h"

#include <algorithm>
#include <numbers>

#include "common/base/disjoint_sets.h"
#include "common/formats/foreign_file.h"
#include "common/formats/outline.h"
#include "common/formats/part_slicer.h"
#include "common/geometry/pixels.h"

namespace meltpath::wire_arc {
namespace {

// For two and for three dimensions: the most cells, and the most that a default
// gives.
constexpr double kMostCells[] = {250'000, 30'000};
constexpr double kUsualCells[] = {30'000, 3000};
// Of the smaller of a wall's length and height.
constexpr double kThinShare = 0.15;
// So few cells that hang by their corners are the tip of a sharp one.
constexpr int kSpeckCells = 3;

// Upward, to two digits.
double Rounded(double mm) {
  const double unit = std::pow(10, 1 - std::floor(std::log10(mm)));
  return std::ceil(mm * unit) / unit;
}

// `measure` is an area or a volume.
absl::StatusOr<double> ChooseCell(int dimensions, double measure,
                                  const ShapeOptions& options) {
  const auto cell_for = [&](double cells) {
    return std::pow(measure / cells, 1.0 / dimensions);
  };
  const double usual_mm = cell_for(kUsualCells[dimensions - 2]);
  const double third_mm = options.layer_mm / 3;
  const double cell_mm =
      options.cell_mm.value_or(usual_mm <= third_mm         ? third_mm
                               : usual_mm <= 1.5 * third_mm ? 1.5 * third_mm
                                                            : options.layer_mm);
  const double least_mm = cell_for(kMostCells[dimensions - 2]);
  if (cell_mm >= least_mm) return cell_mm;
  return BadInput(
      "cells of {:.4g} mm make about {:.0f}, and the limit for a {} is {}; use "
      "{} of {} or more",
      cell_mm, measure / std::pow(cell_mm, dimensions),
      dimensions == 2 ? "wall" : "solid", kMostCells[dimensions - 2],
      least_mm > options.layer_mm ? "a cell_mm and a layer_mm" : "a cell_mm",
      Rounded(least_mm));
}

absl::Status CheckStanding(Shape& shape) {
  const CellGrid& grid = shape.grid;
  if (grid.cells() == 0)
    return BadInput(
        "no cell of {:.4g} mm has its middle in the shape; use a smaller "
        "cell_mm, or check the units",
        grid.cell_mm());
  const std::vector<int> steps = grid.StepsFromPlate();
  DisjointSets pieces(grid.cells());
  for (int cell = 0; cell < grid.cells(); ++cell) {
    for (const int other : grid.Neighbours(cell)) {
      if (other >= 0) pieces.Join(cell, other);
    }
  }
  std::vector<bool> loose(grid.cells());
  int specks = 0;
  for (int cell = 0; cell < grid.cells(); ++cell) {
    if (steps[cell] >= 0) continue;
    loose[cell] = true;
    if (pieces.Size(cell) <= kSpeckCells && ++specks <= grid.cells() / 50)
      continue;
    const Point3 at = grid.origin() + grid.Centre(cell);
    return BadInput(
        "the piece at ({}) does not reach the plate, which is at the shape's "
        "lowest point; give it a flat foot, join it to "
        "the rest, or use a cell_mm below {:.4g} if the joint is thinner than "
        "that",
        grid.dimensions() == 2
            ? fmt::format("{:.6g}, {:.6g}", at.x, at.z)
            : fmt::format("{:.6g}, {:.6g}, {:.6g}", at.x, at.y, at.z),
        grid.cell_mm());
  }
  if (specks == 0) return absl::OkStatus();
  shape.warnings.push_back(
      fmt::format("Left out {} cells that share no face with the rest; a "
                  "smaller cell_mm would keep them.",
                  specks));
  shape.grid = grid.Without(loose);
  return absl::OkStatus();
}

absl::Status FillWall(const Region& outline, const ShapeOptions& options,
                      Shape& shape) {
  MP_ASSIGN_OR_RETURN(const double cell_mm,
                      ChooseCell(2, Area(outline), options));
  const Point corner = Bounds(outline).min;
  std::vector<mechanics::Place> places;
  ForEachPixel(outline, corner, cell_mm, [&](int column, int row) {
    places.push_back({column, 0, row});
  });
  shape.grid = CellGrid(2, cell_mm, {corner.x, 0, corner.y}, std::move(places));
  return absl::OkStatus();
}

absl::Status FillSolid(const Part& part, const ShapeOptions& options,
                       Shape& shape) {
  MP_ASSIGN_OR_RETURN(const double cell_mm,
                      ChooseCell(3, part.volume_mm3, options));
  const Point3 corner = part.bounds.min;
  const PartSlicer slicer(part);
  std::vector<mechanics::Place> places;
  for (int level = 0; (level + 0.5) * cell_mm < part.bounds.size().z; ++level) {
    ForEachPixel(slicer.Slice(corner.z + (level + 0.5) * cell_mm),
                 {corner.x, corner.y}, cell_mm, [&](int column, int row) {
                   places.push_back({column, row, level});
                 });
  }
  shape.grid = CellGrid(3, cell_mm, corner, std::move(places));
  return absl::OkStatus();
}

// Square to the level direction that most of the surface faces.
double WallTurn(const Mesh& mesh) {
  Point twice;
  for (const Triangle& t : mesh.triangles) {
    const Point3 n = mesh.Normal(t);
    if (const double area = Length(n); area > 0)
      twice = {twice.x + (n.y * n.y - n.x * n.x) / area,
               twice.y - 2 * n.x * n.y / area};
  }
  const double turn = std::round(std::atan2(twice.y, twice.x) / 2 * 1e6) / 1e6;
  return std::abs(turn) > 1.57079 ? std::numbers::pi / 2 : turn;
}

Part LaidDown(Part part, double turn) {
  for (PartBody& body : part.bodies) {
    for (Mesh* mesh : {&body.mesh, &body.cutter}) {
      for (Point3& p : mesh->vertices)
        p = {std::cos(turn) * p.x + std::sin(turn) * p.y, p.z,
             std::sin(turn) * p.x - std::cos(turn) * p.y};
    }
  }
  return part;
}

absl::Status FillMesh(const Part& part, const ShapeOptions& options,
                      Shape& shape) {
  if (options.model == Model::kSolid) return FillSolid(part, options, shape);
  // Laid down, so that the slicer cuts through the wall's middle.
  const double turn = WallTurn(part.Solid());
  const Part laid = LaidDown(part, turn);
  const Box3 box = Bounds(laid.Solid());
  const Point3 size = box.size();
  const bool forced = options.model == Model::kWall;
  if (!forced && size.z > kThinShare * std::min(size.x, size.y))
    return FillSolid(part, options, shape);
  const double middle_mm = (box.min.z + box.max.z) / 2;
  const Region outline = PartSlicer(laid).Slice(middle_mm);
  const bool even =
      std::abs(Area(outline) * size.z / part.volume_mm3 - 1) < 0.1;
  if (!forced && !even) return FillSolid(part, options, shape);
  if (outline.empty())
    return BadInput(
        "the part's middle plane holds no material, so it is no flat wall; use "
        "the model solid");
  shape.turn = turn;
  shape.offset_mm = -middle_mm;
  shape.warnings.push_back(
      fmt::format("The part is taken as a wall {:.3g} mm thick{}, with one "
                  "bead a layer; the model solid would fill it.",
                  size.z, even ? "" : ", though its thickness varies"));
  return FillWall(outline, options, shape);
}

absl::Status FillShape(const std::optional<Part>& part, std::string_view bytes,
                       const ShapeOptions& options, Shape& shape) {
  if (part) {
    if (part->volume_mm3 == 0) return BadInput("the file has no solid mesh");
    shape.warnings = part->warnings;
    MP_RETURN_IF_ERROR(FillMesh(*part, options, shape));
  } else {
    if (options.model == Model::kSolid || options.mm_per_unit != 1)
      return BadInput(
          "an outline is a wall in mm; model and units are for meshes");
    MP_ASSIGN_OR_RETURN(const Region outline, ReadOutline(bytes));
    MP_RETURN_IF_ERROR(FillWall(outline, options, shape));
  }
  return CheckStanding(shape);
}

}  // namespace

absl::StatusOr<Shape> LoadShape(const std::string& name, std::string_view bytes,
                                const ShapeOptions& options) {
  std::optional<Part> part;
  if (IsMeshFile(bytes)) {
    MP_ASSIGN_OR_RETURN(part,
                        LoadSolid(name, SourceOf(bytes), options.mm_per_unit));
  }
  Shape shape;
  const absl::Status status = FillShape(part, bytes, options, shape);
  MP_RETURN_IF_ERROR(
      At(name, part ? status : NameForeignFile(name, bytes, status)));
  return shape;
}

}  // namespace meltpath::wire_arc
