include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
set(shoal_cmake_dir ${CMAKE_INSTALL_DATADIR}/cmake/shoal)
install(DIRECTORY include/shoal DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS shoal EXPORT shoal-targets)
install(EXPORT shoal-targets NAMESPACE shoal:: DESTINATION ${shoal_cmake_dir})
write_basic_package_version_file(shoal-config-version.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/shoal-config.cmake ${PROJECT_BINARY_DIR}/shoal-config-version.cmake
        DESTINATION ${shoal_cmake_dir})

install(DIRECTORY cmake/compiled DESTINATION ${shoal_cmake_dir})

# Relative to the .pc file, so that the tarball works wherever it is unpacked.
file(RELATIVE_PATH shoal_pc_to_include ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/shoal.pc.in shoal.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/shoal.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/libshoal-dev)
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT program)
# The program's package has the examples, but neither the headers nor the other front ends, so links to those become text.
file(GLOB shoal_pages CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} docs/*)
foreach(page IN LISTS shoal_pages)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
  file(READ ${page} text)
  string(REGEX REPLACE "\\[([^][]*)\\]\\(\\.\\./(include|examples/r|examples/python|examples/web)/[^)]*\\)" "\\1" text "${text}")
  file(WRITE ${PROJECT_BINARY_DIR}/${page} "${text}")
  install(FILES ${PROJECT_BINARY_DIR}/${page} DESTINATION ${CMAKE_INSTALL_DOCDIR}/docs COMPONENT program)
endforeach()
file(GLOB shoal_examples examples/*.cpp examples/*.c examples/*.hpp)
install(FILES ${shoal_examples} DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples COMPONENT program)
install(DIRECTORY examples/data examples/models DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples COMPONENT program)
