# The benchmark is itself instrumented, so its compiler must fit the plugin.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang
   OR NOT CMAKE_CXX_COMPILER_VERSION MATCHES "^${LLVM_VERSION_MAJOR}\\.")
  return()
endif()
add_executable(runtime-benchmark RuntimeBenchmark.cpp)
impact_configure_target(runtime-benchmark)
add_dependencies(runtime-benchmark Impact)
target_compile_options(runtime-benchmark PRIVATE -g -fpass-plugin=$<TARGET_FILE:Impact>)
set_target_properties(runtime-benchmark PROPERTIES CXX_COMPILER_LAUNCHER "")
target_include_directories(runtime-benchmark PRIVATE ${Impact_SOURCE_DIR}/rt)
target_link_libraries(runtime-benchmark PRIVATE impact_rt benchmark::benchmark_main)
