cmake_minimum_required(VERSION 3.25)

include(cmake/PreferClang.cmake)
project(Impact VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "A concurrency tester for C and C++")

option(IMPACT_BUILD_TESTS "Build the tests and benchmarks" OFF)
set(IMPACT_PREBUILT_PLUGIN "" CACHE FILEPATH "A libImpact.so to use, and not build")
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Kind of build" FORCE)
endif()

include(cmake/Toolchain.cmake)
include(cmake/Targets.cmake)

if(IMPACT_PREBUILT_PLUGIN)
  include(cmake/PrebuiltPlugin.cmake)
else()
  add_subdirectory(pass)
endif()
add_subdirectory(rt)
add_subdirectory(tools)
include(cmake/Package.cmake)

if(IMPACT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(lit-tests)
  if(NOT IMPACT_SANITIZE)
    add_subdirectory(bench)
  endif()
endif()
