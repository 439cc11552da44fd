file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(impact-cc ${sources})
impact_configure_target(impact-cc)
target_include_directories(impact-cc PRIVATE ${Impact_SOURCE_DIR}/tools)
target_compile_definitions(impact-cc PRIVATE
  IMPACT_CLANG="${IMPACT_CLANG}" IMPACT_EXPORTS="${IMPACT_EXPORTS}")
target_link_libraries(impact-cc PRIVATE llvm_support_for_impact)
# A build starts the wrapper once for each file, and loading libstdc++.so would
# be half of that time.
if(NOT IMPACT_SANITIZE)
  target_link_options(impact-cc PRIVATE -static-libstdc++ -static-libgcc)
endif()

# ccache identifies a compiler by its file's date. The wrapper is linked again
# whenever the plugin changes, so that ccache does not serve stale objects.
add_dependencies(impact-cc Impact)
set_target_properties(impact-cc PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${Impact_BINARY_DIR}/bin
  LINK_DEPENDS $<TARGET_FILE:Impact>)

# The wrapper finds its headers beside it, in the build tree as in a prefix.
file(MAKE_DIRECTORY ${Impact_BINARY_DIR}/bin ${Impact_BINARY_DIR}/include)
file(CREATE_LINK impact-cc ${Impact_BINARY_DIR}/bin/impact-c++ SYMBOLIC)
if(NOT Impact_BINARY_DIR STREQUAL Impact_SOURCE_DIR)
  file(CREATE_LINK ${Impact_SOURCE_DIR}/include/impact
       ${Impact_BINARY_DIR}/include/impact SYMBOLIC)
endif()
