// One model part of a 3MF, as it is written.

#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "common/geometry/mesh.h"
#include "common/text/source.h"

namespace meltpath::three_mf {

// What an element other than a vertex or a triangle counts for in a budget.
inline constexpr int kLargeElement = 16;
inline constexpr size_t kMaxNameBytes = 256;

// What a volume is for. Of two that apply, the later one holds.
enum class Role {
  kMaterial,
  kSupport,
  // It is cut out of its item.
  kCutter,
  // It only marks where a slicer's settings change.
  kModifier
};

// Where the three axes and the origin go.
struct Transform {
  std::array<Point3, 4> rows = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {}}};

  Point3 operator()(Point3 p) const {
    return p.x * rows[0] + p.y * rows[1] + p.z * rows[2] + rows[3];
  }
  // First `inner`, and then this.
  Transform After(const Transform& inner) const {
    Transform both;
    for (int row = 0; row < 4; ++row)
      both.rows[row] =
          Transform{{rows[0], rows[1], rows[2], row == 3 ? rows[3] : Point3()}}(
              inner.rows[row]);
    return both;
  }
  bool mirrors() const { return Dot(rows[0], Cross(rows[1], rows[2])) < 0; }
};

// An item, a component, an alternative or a reference to slices.
struct Use {
  // Empty for the same model part.
  std::string path;
  int id = 0;
  Transform transform;
  std::string part_number;
  bool printable = true;
  bool alternative = false;
};

struct Object {
  std::string name;
  std::string part_number;
  // In lower case.
  std::string type;
  Role role = Role::kMaterial;
  Mesh mesh;
  std::vector<Use> components;
  std::optional<Use> stack;
  // Whether only its slices are fit to build.
  bool low_resolution = false;
  // Whether only an alternative is, of which those at full resolution are here.
  bool stand_in = false;
  std::vector<Use> alternatives;
};

struct Slice {
  double top = 0;
  // A closed one repeats its first point.
  std::vector<std::vector<Point>> polygons;
};

struct Stack {
  double bottom = 0;
  std::vector<Slice> slices;
  std::vector<Use> references;
};

struct Model {
  double mm_per_unit = 1;
  std::map<int, Object> objects;
  std::map<int, Stack> stacks;
  std::vector<Use> items;
  std::set<std::string> warnings;
};

// Each vertex, triangle and other element is taken from `budget`, which all of
// an archive's model parts share. Extensions that give a shape in
// another way, and any other that is required, are refused by name.
absl::StatusOr<Model> ReadModel(Cursor cursor, int64_t& budget);

}  // namespace meltpath::three_mf
