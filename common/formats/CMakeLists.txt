meltpath_library(formats
  SOURCES cli_builder.cc cli_reader.cc cli_writer.cc obp_writer.cc outline.cc part.cc path_csv.cc
          probes_csv.cc scan_file.cc stl.cc track_file.cc vti_writer.cc
  DEPS meltpath_geometry meltpath_text meltpath_toolpath absl::flat_hash_map)
