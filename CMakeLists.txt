cmake_minimum_required(VERSION 3.25)

include(cmake/PreferClang.cmake)
project(Impact VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "A concurrency tester for C and C++")

option(IMPACT_BUILD_TESTS "Build the tests and benchmarks" OFF)
set(IMPACT_PREBUILT_PLUGIN "" CACHE FILEPATH
    "Another build tree's libImpact.so. It and the runtime beside it are used, and not built")
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Kind of build" FORCE)
endif()

include(cmake/Toolchain.cmake)
include(cmake/Targets.cmake)

if(IMPACT_PREBUILT_PLUGIN)
  include(cmake/Prebuilt.cmake)
else()
  add_subdirectory(pass)
  add_subdirectory(rt)
endif()
add_subdirectory(tools)
include(cmake/Package.cmake)

if(IMPACT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(lit-tests)
  if(NOT IMPACT_SANITIZE)
    add_subdirectory(bench)
  endif()
endif()
