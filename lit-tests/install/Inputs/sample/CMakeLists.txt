cmake_minimum_required(VERSION 3.25)
project(Sample C)

if(IMPACT_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(Impact GIT_REPOSITORY ${IMPACT_REPOSITORY} GIT_TAG ${IMPACT_REVISION})
  FetchContent_MakeAvailable(Impact)
else()
  find_package(Impact 0.1 REQUIRED)
endif()

add_executable(old account.c)
add_executable(new account.c)
target_compile_definitions(new PRIVATE FORGETS_LOCK)
impact_instrument(old new IGNORELIST ignored.txt)

enable_testing()
impact_add_test(old OPTIONS --runs 20)
impact_add_test(NAME change COMMAND new AGAINST old OPTIONS --runs 50 --seed 1)
