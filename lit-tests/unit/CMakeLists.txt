find_package(GTest REQUIRED CONFIG)

# The sources in the folder <area> become the GoogleTest program <area>-test.
function(impact_add_unit_tests area)
  set(target ${area}-test)
  set(library "")
  if(TARGET impact_${area} AND IS_DIRECTORY ${Impact_SOURCE_DIR}/tools/${area})
    set(library impact_${area})
  elseif(IMPACT_PREBUILT_PLUGIN)
    # It tests nothing of the driver, so the other tree has the same program.
    return()
  endif()
  file(GLOB sources CONFIGURE_DEPENDS ${area}/*.cpp)
  add_executable(${target} ${sources})
  impact_configure_target(${target})
  set_target_properties(${target} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  # Optimising GoogleTest's macros takes longer than running the tests.
  target_compile_options(${target} PRIVATE -O0)
  target_compile_definitions(${target} PRIVATE
    IMPACT_TESTS_DIR="${Impact_SOURCE_DIR}/lit-tests"
    IMPACT_BIN_DIR="${Impact_BINARY_DIR}/bin")
  target_include_directories(${target} PRIVATE
    ${Impact_SOURCE_DIR}/tools ${Impact_SOURCE_DIR}/rt)
  target_link_libraries(${target} PRIVATE GTest::gmock GTest::gtest_main ${library})
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${area}/CMakeLists.txt)
    add_subdirectory(${area})
  endif()
endfunction()

file(GLOB areas CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp)
list(TRANSFORM areas REPLACE "/.*" "")
list(REMOVE_DUPLICATES areas)
foreach(area IN LISTS areas)
  impact_add_unit_tests(${area})
endforeach()
