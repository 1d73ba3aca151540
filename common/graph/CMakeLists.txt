meltpath_library(graph SOURCES frame_json.cc graph.cc graph_files.cc raster_graph.cc route_files.cc
                 DEPS meltpath_geometry meltpath_text absl::flat_hash_set)
