# Each targets/<Name>.cpp becomes the program fuzz-<Name>, with its seeds in
# corpus/<Name>. With IMPACT_SANITIZE it is a libFuzzer; without, it only runs
# the files that it is given.
get_target_property(driver_libraries impact LINK_LIBRARIES)
list(FILTER driver_libraries INCLUDE REGEX "^impact_")
file(GLOB sources CONFIGURE_DEPENDS targets/*.cpp)
add_library(fuzz-main OBJECT RunFiles.cpp)
impact_configure_target(fuzz-main)
target_link_libraries(fuzz-main PRIVATE impact_support)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(fuzz-${name} ${source})
  impact_configure_target(fuzz-${name})
  # The parsers themselves are in the libraries; optimising this glue is wasted.
  target_compile_options(fuzz-${name} PRIVATE -O0)
  target_include_directories(fuzz-${name} PRIVATE . ${Impact_SOURCE_DIR}/rt)
  target_link_libraries(fuzz-${name} PRIVATE ${driver_libraries}
                        $<IF:$<BOOL:${IMPACT_SANITIZE}>,-fsanitize=fuzzer,fuzz-main>)
endforeach()

# These compile parts of the plugin into themselves.
foreach(target fuzz-Primitives fuzz-SymbolName)
  target_include_directories(${target} PRIVATE ${Impact_SOURCE_DIR}/pass)
  target_include_directories(${target} SYSTEM PRIVATE ${IMPACT_LLVM_INCLUDES})
  target_link_libraries(${target} PRIVATE LLVM)
endforeach()
