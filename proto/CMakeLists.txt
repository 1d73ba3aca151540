# meltpath_proto holds the messages; meltpath_grpc adds the stubs and services.

set(messages material tuning plan layer beam simulate train tune build_up route slice stress job
    evidence plan_task episodes peaks plate train_task route_task slice_task stress_task inspect
    access gateway worker thermal trainer)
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

add_custom_command(
  OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${generated}
          --grpc_out=${generated} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
          ${protos}
  DEPENDS ${protos}
  COMMENT "Generating code from the protos")

add_library(meltpath_proto STATIC ${message_sources})
target_include_directories(meltpath_proto SYSTEM PUBLIC ${generated})
target_link_libraries(meltpath_proto PUBLIC protobuf::libprotobuf)

add_library(meltpath_grpc STATIC ${service_sources})
target_link_libraries(meltpath_grpc PUBLIC meltpath_proto gRPC::grpc++)
meltpath_use_precompiled(meltpath_proto meltpath_headers)
meltpath_use_precompiled(meltpath_grpc meltpath_headers)

install(FILES ${protos} DESTINATION ${CMAKE_INSTALL_DATADIR}/meltpath/proto/meltpath/v1
        COMPONENT protos)
