# The runtime is one object, so that the linker takes all of it or none: an
# interceptor that only a shared library calls must be there too.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(impact_rt STATIC ${sources})
impact_configure_target(impact_rt)
target_include_directories(impact_rt PRIVATE .)
target_compile_options(impact_rt PRIVATE
  -fno-exceptions -fno-rtti -fno-threadsafe-statics -fno-stack-protector
  -fasynchronous-unwind-tables -fno-strict-aliasing -fvisibility=hidden
  -U_FORTIFY_SOURCE -Wno-missing-field-initializers -fPIE)
# Hooks and interceptors run before any constructor, which would undo their work.
target_compile_options(impact_rt PRIVATE
  $<$<CXX_COMPILER_ID:Clang>:-Wglobal-constructors>)
set_target_properties(impact_rt PROPERTIES
  ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  INTERPROCEDURAL_OPTIMIZATION OFF)

# The shipped patterns are built in, and are also there to read and to copy.
file(GLOB patterns CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/patterns/*.mmd)
set(shipped "")
foreach(pattern IN LISTS patterns)
  cmake_path(GET pattern STEM name)
  configure_file(${pattern} ${PROJECT_BINARY_DIR}/share/impact/patterns/${name}.mmd COPYONLY)
  file(READ ${pattern} text)
  string(APPEND shipped "{\"${name}\", R\"mermaid(${text})mermaid\"},\n")
endforeach()
file(CONFIGURE OUTPUT generated/ShippedPatterns.inc CONTENT "@shipped@" @ONLY)
target_include_directories(impact_rt PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
