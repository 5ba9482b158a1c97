include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/luxveil)
install(TARGETS luxveil_program)
install(TARGETS luxveil EXPORT luxveil)
if(TARGET luxveil_mpi)
  install(TARGETS luxveil_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/luxveil)
endif()
install(DIRECTORY include/luxveil TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
# The library is shared and its headers need only the standard library, so the package finds nothing.
install(EXPORT luxveil NAMESPACE luxveil:: FILE luxveil-config.cmake DESTINATION ${package_dir})
write_basic_package_version_file(luxveil-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/luxveil-config-version.cmake DESTINATION ${package_dir})
