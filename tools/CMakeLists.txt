find_package(absl REQUIRED CONFIG)
find_package(CLI11 REQUIRED CONFIG GLOBAL)
find_package(nlohmann_json REQUIRED CONFIG)
find_library(IMPACT_LIBELF elf REQUIRED)

# LLVM's support library, linked statically: loading libLLVM.so would add 20 ms
# to every start. The archives are named as files because their targets also ask
# for Z3, zlib and zstd, which the parts in use do not need.
add_library(llvm_support_for_impact INTERFACE)
target_include_directories(llvm_support_for_impact SYSTEM INTERFACE ${IMPACT_LLVM_INCLUDES})
target_link_libraries(llvm_support_for_impact INTERFACE
  $<TARGET_FILE:LLVMSupport> $<TARGET_FILE:LLVMDemangle>
  $<TARGET_NAME_IF_EXISTS:Terminfo::terminfo>)
target_link_options(llvm_support_for_impact INTERFACE LINKER:--gc-sections,--as-needed)

# Every folder with a CMakeLists.txt is part of the build.
file(GLOB folder_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder_list ${folder_lists})
  cmake_path(GET folder_list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

# All of the driver, and each of its tests, depends on impact_support.
option(IMPACT_SANITIZE "Build the driver with ASan and UBSan, and for libFuzzer" OFF)
option(IMPACT_FUZZ_COVERAGE "With IMPACT_SANITIZE, add the coverage that guides libFuzzer" ON)
if(IMPACT_SANITIZE)
  target_compile_options(impact_support PUBLIC -O0 -g1
    -fsanitize=address,undefined -fno-sanitize-recover=all
    $<$<BOOL:${IMPACT_FUZZ_COVERAGE}>:-fsanitize=fuzzer-no-link>)
  target_link_options(impact_support PUBLIC -fsanitize=address,undefined)
  target_link_libraries(impact-cc PRIVATE impact_support)
endif()
