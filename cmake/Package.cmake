# The CMake package, installation, and the .deb and tarball. The build tree has
# the same layout as an installation. Neither holds its own absolute path, so
# the same package files serve both.
include(CMakePackageConfigHelpers)

set(package ${Impact_BINARY_DIR}/lib/cmake/Impact)
configure_file(cmake/package/ImpactConfig.cmake.in ${package}/ImpactConfig.cmake @ONLY)
configure_file(cmake/package/ImpactFunctions.cmake ${package}/ COPYONLY)
write_basic_package_version_file(${package}/ImpactConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
configure_file(cmake/package/impact.pc.in lib/pkgconfig/impact.pc @ONLY)

# As part of another project, Impact offers the same functions and installs
# nothing.
if(NOT PROJECT_IS_TOP_LEVEL)
  include(${package}/ImpactConfig.cmake)
  return()
endif()

install(TARGETS impact impact-cc DESTINATION bin)
if(IMPACT_PREBUILT_PLUGIN)
  install(IMPORTED_RUNTIME_ARTIFACTS Impact DESTINATION lib)
else()
  install(TARGETS Impact DESTINATION lib)
endif()
install(FILES ${Impact_BINARY_DIR}/bin/impact-c++ DESTINATION bin)
install(FILES ${Impact_BINARY_DIR}/lib/libimpact_rt.a DESTINATION lib)
install(DIRECTORY ${Impact_BINARY_DIR}/lib/cmake ${Impact_BINARY_DIR}/lib/pkgconfig
        DESTINATION lib)
# The public headers, and what they include.
file(GLOB public_headers CONFIGURE_DEPENDS include/impact/*.h)
install(FILES ${public_headers} DESTINATION include/impact)
install(FILES include/impact/format/Explore.h DESTINATION include/impact/format)
install(DIRECTORY ${Impact_BINARY_DIR}/share DESTINATION .)
install(DIRECTORY docs/ DESTINATION share/doc/impact)
install(FILES LICENSE DESTINATION share/doc/impact RENAME copyright)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_NAME impact)
set(CPACK_PACKAGE_CONTACT "The Impact project")
set(CPACK_PACKAGE_DESCRIPTION
    "Searches the schedules of a threaded program, and compares two versions of it.")
set(CPACK_PACKAGE_FILE_NAME
    impact-${Impact_VERSION}-llvm${LLVM_VERSION_MAJOR}-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_DEPENDS clang-${LLVM_VERSION_MAJOR})
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
