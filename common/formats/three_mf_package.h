// All that a 3MF's build places, wherever in the archive it is kept.

#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "common/base/limits.h"
#include "common/formats/three_mf_config.h"

namespace meltpath::three_mf {

struct PlacedSlice {
  const Slice* slice;
  // From the unit of its model part to that of its object's.
  double scale;
};

// Triangles or a stack of slices, where the build puts them.
struct Placement {
  const Object* object;
  // All or some of the object's.
  std::span<const Triangle> triangles;
  // To mm.
  Transform transform;
  int item;
  // Never a modifier.
  Role role;
  // Whether it has slices, or is a component of an object that has.
  bool sliced;
  std::vector<PlacedSlice> slices;
  double bottom = 0;
  // Among the part's bodies.
  int body = 0;
};

class Package {
 public:
  absl::Status Read(const ZipArchive& archive);

  // They point into the package.
  std::vector<Placement> placements;
  std::vector<std::string> item_names;
  // What the file says and the build does not show.
  std::set<std::string> warnings;

 private:
  // What an object takes over from those that hold it.
  struct Holder {
    const Model* model;
    Transform transform;
    Role role = Role::kMaterial;
    bool sliced = false;
    int depth = 0;
  };

  absl::Status ReadBuild(const std::string& root);
  absl::StatusOr<const Model*> Load(const std::string& path,
                                    const Model* unless_empty);
  absl::Status Place(const Use& use, Holder holder);
  absl::Status PlaceObject(const Object& object, const ObjectConfig& config,
                           Holder holder);
  absl::Status PlaceTriangles(const Object& object, const ObjectConfig& config,
                              const Holder& holder);
  absl::Status AddPlacement(const Object& object,
                            std::span<const Triangle> triangles, Role role,
                            const Holder& holder);
  absl::Status AddSlices(const Model& user, const Use& use, bool outermost,
                         double mm_per_unit);
  void NameItem(const Use& item, const Object& object,
                const ObjectConfig& config);
  // Of the item that is being placed.
  void Warn(std::string_view text);

  // While it is being read.
  const ZipArchive* archive_ = nullptr;
  const Model* root_ = nullptr;
  Config config_;
  std::map<std::string, int> members_;
  std::map<int, Model> models_;
  int64_t budget_ = 2 * kMaxTriangles;
  int64_t uses_ = 0;
  int64_t triangles_ = 0;
  int64_t points_ = 0;
};

}  // namespace meltpath::three_mf
