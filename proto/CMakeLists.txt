# meltpath_proto holds the messages; meltpath_grpc adds the stubs and services.

file(GLOB messages CONFIGURE_DEPENDS meltpath/v1/*.proto)
list(TRANSFORM messages REPLACE ".*/(.+).proto" "\\1")
set(services gateway worker thermal trainer)

set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
list(TRANSFORM messages REPLACE "(.+)" "${CMAKE_CURRENT_SOURCE_DIR}/meltpath/v1/\\1.proto"
     OUTPUT_VARIABLE protos)
list(TRANSFORM messages REPLACE "(.+)" "${generated}/meltpath/v1/\\1.pb.cc"
     OUTPUT_VARIABLE message_sources)
list(TRANSFORM services REPLACE "(.+)" "${generated}/meltpath/v1/\\1.grpc.pb.cc"
     OUTPUT_VARIABLE service_sources)
set(sources ${message_sources} ${service_sources})
list(TRANSFORM sources REPLACE "\\.cc$" ".h" OUTPUT_VARIABLE headers)

# Not CMAKE_LINKER, which may be lld, and that cannot guess a blob's architecture.
find_program(MELTPATH_GNU_LD NAMES ld.bfd ld REQUIRED)
add_custom_command(
  OUTPUT ${sources} ${headers} ${generated}/protos.o
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${generated}
          --grpc_out=${generated} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
          --descriptor_set_out=${generated}/protos.pb --include_source_info ${protos}
  COMMAND ${MELTPATH_GNU_LD} -r -b binary -z noexecstack -o protos.o protos.pb
  WORKING_DIRECTORY ${generated}
  DEPENDS ${protos}
  COMMENT "Generating code from the protos")

add_library(meltpath_proto STATIC ${message_sources})
target_include_directories(meltpath_proto SYSTEM PUBLIC ${generated})
target_link_libraries(meltpath_proto PUBLIC protobuf::libprotobuf)

add_library(meltpath_proto_comments STATIC ${generated}/protos.o)
set_target_properties(meltpath_proto_comments PROPERTIES LINKER_LANGUAGE CXX)
add_dependencies(meltpath_proto_comments meltpath_proto)

add_library(meltpath_grpc STATIC ${service_sources})
target_link_libraries(meltpath_grpc PUBLIC meltpath_proto gRPC::grpc++)
meltpath_use_style(meltpath_proto light)
meltpath_use_style(meltpath_grpc service)
set_target_properties(meltpath_proto meltpath_grpc PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
                      UNITY_BUILD_UNIQUE_ID MELTPATH_FILE)
# Every generated source has two static arrays of the same names.
set_property(TARGET meltpath_proto PROPERTY UNITY_BUILD_CODE_BEFORE_INCLUDE [[
#include <google/protobuf/generated_message_reflection.h>
#define MELTPATH_PASTE(a, b) a##b
#define MELTPATH_OWN(name, file) MELTPATH_PASTE(name, file)
#define schemas MELTPATH_OWN(schemas_, MELTPATH_FILE)
#define file_default_instances MELTPATH_OWN(instances_, MELTPATH_FILE)]])

install(FILES ${protos} DESTINATION ${CMAKE_INSTALL_DATADIR}/meltpath/proto/meltpath/v1
        COMPONENT protos)
