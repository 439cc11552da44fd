cmake_minimum_required(VERSION 3.20)
project(Bank CXX)
set(CMAKE_CXX_STANDARD 17)

add_library(bank bank.cpp)

find_package(GTest REQUIRED)
add_executable(bank_test bank_test.cpp)
target_link_libraries(bank_test bank GTest::gtest_main)

enable_testing()
gtest_discover_tests(bank_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
