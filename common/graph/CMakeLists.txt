meltpath_library(graph STYLE light
  DEPS meltpath_formats meltpath_geometry meltpath_text absl::flat_hash_map absl::flat_hash_set)
