set(generated ${PROJECT_BINARY_DIR}/generated)
foreach(format IN ITEMS obp ovf)
  set(stem common/formats/${format})
  add_custom_command(
    OUTPUT ${generated}/${stem}.pb.cc ${generated}/${stem}.pb.h
    COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --cpp_out=${generated}
            ${PROJECT_SOURCE_DIR}/${stem}.proto
    DEPENDS ${format}.proto)
  list(APPEND messages ${generated}/${stem}.pb.cc)
endforeach()

add_library(meltpath_format_messages STATIC ${messages})
target_include_directories(meltpath_format_messages SYSTEM PUBLIC ${generated})
target_link_libraries(meltpath_format_messages PUBLIC protobuf::libprotobuf)
set_target_properties(meltpath_format_messages PROPERTIES UNITY_BUILD ON)

meltpath_embed(obf_files kObfBuildScript ${CMAKE_CURRENT_SOURCE_DIR}/obf_build.lua)

meltpath_library(formats
  DEPS meltpath_format_messages meltpath_geometry meltpath_text meltpath_toolpath
       absl::flat_hash_map EXPAT::EXPAT PkgConfig::zip ZLIB::ZLIB)
