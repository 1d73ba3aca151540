meltpath_library(formats
  SOURCES cli_commands.cc cli_reader.cc cli_writer.cc ilt_reader.cc layer_builder.cc
          layer_codec.cc obp_reader.cc obp_writer.cc outline.cc ovf_reader.cc ovf_writer.cc part.cc
          path_csv.cc probes_csv.cc records.cc scan_file.cc scan_writer.cc stl.cc three_mf.cc
          three_mf_model.cc track_file.cc vti_writer.cc xml_reader.cc zip_archive.cc
  DEPS meltpath_geometry meltpath_text meltpath_toolpath absl::flat_hash_map EXPAT::EXPAT
       PkgConfig::zip ZLIB::ZLIB)
