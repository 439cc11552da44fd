# Dependencies run one way: Plugin.cpp -> hooks -> sites -> config -> ir.

function(impact_configure_pass_target target)
  impact_configure_target(${target})
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_include_directories(${target} SYSTEM PRIVATE ${IMPACT_LLVM_INCLUDES})
  target_compile_options(${target} PRIVATE -fno-exceptions -fno-rtti)
endfunction()

add_library(Impact MODULE HostCheck.cpp Plugin.cpp)
# Otherwise LLVM's symbols come from the compiler that loads the plugin.
if(LLVM_LINK_LLVM_DYLIB)
  target_link_libraries(Impact PRIVATE LLVM)
endif()
impact_configure_pass_target(Impact)
set_target_properties(Impact PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${Impact_BINARY_DIR}/lib)
target_compile_definitions(Impact PRIVATE IMPACT_VERSION="${Impact_VERSION}")

foreach(folder ir config sites hooks)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(impact_pass_${folder} OBJECT ${sources})
  impact_configure_pass_target(impact_pass_${folder})
  target_link_libraries(Impact PRIVATE impact_pass_${folder})
endforeach()

# toml++ is compiled in: the plugin loads no library of its own into clang.
find_path(IMPACT_TOML_HEADERS toml++/toml.h REQUIRED)
target_include_directories(impact_pass_config SYSTEM PRIVATE ${IMPACT_TOML_HEADERS})
