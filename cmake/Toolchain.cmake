# Finds the LLVM that the plugin is built for, and the clang that goes with it.
if(NOT LLVM_DIR)
  # As part of another project, the plugin is for that project's compiler.
  foreach(language C CXX)
    if(NOT PROJECT_IS_TOP_LEVEL AND CMAKE_${language}_COMPILER_ID STREQUAL "Clang"
       AND NOT CMAKE_${language}_COMPILER STREQUAL IMPACT_DEFAULT_CC
       AND NOT CMAKE_${language}_COMPILER STREQUAL IMPACT_DEFAULT_CXX)
      set(IMPACT_PATH_CLANG ${CMAKE_${language}_COMPILER})
    endif()
  endforeach()
  find_program(IMPACT_PATH_CLANG clang)
  if(NOT IMPACT_PATH_CLANG)
    message(FATAL_ERROR "There is no clang on PATH. Install it, or set LLVM_DIR.")
  endif()
  # The resource directory is <prefix>/lib/clang/<version>, even behind ccache.
  execute_process(COMMAND ${IMPACT_PATH_CLANG} -print-resource-dir
                  OUTPUT_VARIABLE resource_dir OUTPUT_STRIP_TRAILING_WHITESPACE)
  cmake_path(SET LLVM_DIR NORMALIZE "${resource_dir}/../../cmake/llvm")
endif()
if(NOT EXISTS "${LLVM_DIR}/LLVMConfig.cmake")
  message(FATAL_ERROR "LLVM's development files are not in ${LLVM_DIR}. "
                      "Install llvm-<version>-dev, or set LLVM_DIR.")
endif()
find_package(LLVM REQUIRED CONFIG PATHS "${LLVM_DIR}" NO_DEFAULT_PATH)
if(LLVM_VERSION_MAJOR LESS 14)
  message(FATAL_ERROR "Impact needs LLVM 14 or later, not ${LLVM_VERSION}.")
endif()

# Debian puts the cxxabi.h of libc++ beside its links to LLVM's headers, where it
# would hide that of libstdc++. So use the folders that the links lead into.
set(IMPACT_LLVM_INCLUDES "")
foreach(folder IN LISTS LLVM_INCLUDE_DIRS)
  foreach(part llvm llvm-c)
    file(REAL_PATH "${folder}/${part}" headers)
    cmake_path(GET headers PARENT_PATH parent)
    list(APPEND IMPACT_LLVM_INCLUDES "${parent}")
  endforeach()
endforeach()

set(IMPACT_CLANG "${LLVM_TOOLS_BINARY_DIR}/clang")
if(NOT EXISTS "${IMPACT_CLANG}")
  message(FATAL_ERROR "${IMPACT_CLANG} is missing. Install clang-${LLVM_VERSION_MAJOR}.")
endif()

# Linker options that export the runtime to the libraries that a program opens
# later. The linker exports the C library's interceptors unasked.
set(IMPACT_EXPORTS __impact_* impact_explore __cxa_guard_* __tsan_* __sanitizer_*
                   Annotate* WTFAnnotate* RunningOnValgrind ValgrindSlowdown ThreadSanitizerQuery)
list(TRANSFORM IMPACT_EXPORTS PREPEND --export-dynamic-symbol=)
list(JOIN IMPACT_EXPORTS "," IMPACT_EXPORTS)
