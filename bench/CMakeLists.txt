find_package(benchmark REQUIRED CONFIG)

# Every folder with a CMakeLists.txt is part of the build.
file(GLOB folder_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder_list ${folder_lists})
  cmake_path(GET folder_list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
