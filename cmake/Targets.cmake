# What all of Impact's own targets have in common.

# Each target is one translation unit: the library headers are then parsed once
# a folder, by the compiler and by clang-tidy.
function(impact_configure_target target)
  set_target_properties(${target} PROPERTIES
    CXX_STANDARD 20 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
    EXPORT_COMPILE_COMMANDS ON)
  target_compile_options(${target} PRIVATE -Wall -Wextra)
  # Another project's debug build should not make Impact slow.
  if(NOT Impact_IS_TOP_LEVEL)
    target_compile_options(${target} PRIVATE -O2)
  endif()
  if(IMPACT_BUILD_TESTS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  target_include_directories(${target} PRIVATE ${Impact_SOURCE_DIR}/include)
endfunction()

# impact_add_tool_library(<name> [dependencies...]): the sources of the current
# folder, as impact_<name>.
function(impact_add_tool_library name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(impact_${name} STATIC ${sources})
  impact_configure_target(impact_${name})
  target_include_directories(impact_${name} PUBLIC ${Impact_SOURCE_DIR}/tools)
  target_link_libraries(impact_${name} PUBLIC ${ARGN})
endfunction()
