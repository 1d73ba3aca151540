// What PrusaSlicer, Bambu Studio and their relatives keep beside a 3MF's model:
// which of its volumes are material at all.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/formats/three_mf_model.h"
#include "common/formats/zip_archive.h"

namespace meltpath::three_mf {

struct ObjectConfig {
  // A run of the object's triangles, with both ends.
  struct Volume {
    int first = 0;
    int last = 0;
    Role role = Role::kMaterial;
  };

  std::string name;
  std::vector<Volume> volumes;
  // By the object that a component uses; one for each use, in their order.
  std::map<int, std::vector<Role>> parts;
};

struct Config {
  // By the ids of the root model.
  std::map<int, ObjectConfig> objects;
  int plates = 0;
};

// Empty for an archive that has none. `budget` is as for ReadModel().
absl::StatusOr<Config> ReadConfig(const ZipArchive& archive, int64_t& budget);

}  // namespace meltpath::three_mf
