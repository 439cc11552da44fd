find_package(absl REQUIRED CONFIG)
find_package(CLI11 REQUIRED CONFIG GLOBAL)
find_package(nlohmann_json REQUIRED CONFIG)

# Every folder with a CMakeLists.txt is part of the build.
file(GLOB folder_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder_list ${folder_lists})
  cmake_path(GET folder_list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

# All of the driver, and each of its tests, depends on impact_support.
option(IMPACT_SANITIZE "Build the driver with ASan and UBSan, and for libFuzzer" OFF)
if(IMPACT_SANITIZE)
  target_compile_options(impact_support PUBLIC -O0 -g1
    -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
  target_link_options(impact_support PUBLIC -fsanitize=address,undefined)
  target_link_libraries(impact-cc PRIVATE impact_support)
endif()
