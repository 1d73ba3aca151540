# `cpack` makes three Debian packages. The trainer is apart because LibTorch
# brings in hundreds of megabytes, and the protos for those who only write clients.

set(help ${PROJECT_BINARY_DIR}/help)
install(CODE "
  file(MAKE_DIRECTORY [[${help}]])
  foreach(file_command IN ITEMS meltpath.1=manual meltpath=completion=bash meltpath.zsh=completion=zsh)
    string(REPLACE = \";\" command \${file_command})
    list(POP_FRONT command file)
    execute_process(COMMAND [[$<TARGET_FILE:meltpath>]] \${command} OUTPUT_FILE \"${help}/\${file}\"
                    COMMAND_ERROR_IS_FATAL ANY)
  endforeach()
  execute_process(COMMAND gzip -9nf [[${help}/meltpath.1]] COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${help}/meltpath.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${help}/meltpath DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${help}/meltpath.zsh DESTINATION ${CMAKE_INSTALL_DATADIR}/meltpath)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN __pycache__ EXCLUDE)
install(FILES LICENSE TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
foreach(component trainer protos)
  install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/meltpath-${component}
          RENAME copyright COMPONENT ${component})
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_PACKAGE_CONTACT "The Meltpath project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME meltpath)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The command line, the gateway, the planner and the thermal service.")
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS ca-certificates)
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS "meltpath-trainer, meltpath-protos")
set(CPACK_DEBIAN_TRAINER_DESCRIPTION "The service that learns and applies policies.")
# Any BLAS would satisfy LibTorch, but the reference one is many times slower.
set(CPACK_DEBIAN_TRAINER_PACKAGE_DEPENDS "meltpath (= ${PROJECT_VERSION}), libopenblas0-pthread")
set(CPACK_DEBIAN_PROTOS_DESCRIPTION "The definitions of the API.")
set(CPACK_DEBIAN_PROTOS_PACKAGE_ARCHITECTURE all)
include(CPack)
