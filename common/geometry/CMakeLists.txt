meltpath_library(geometry
  SOURCES mesh.cc orient.cc pixels.cc polygons.cc region.cc repair.cc segment_grid.cc slicer.cc stitch.cc
          topology.cc
  DEPS meltpath_base absl::flat_hash_map PkgConfig::clipper)
