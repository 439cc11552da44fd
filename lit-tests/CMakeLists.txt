# `<build>/run-lit [lit options] PATH...` runs the tests under the given source
# paths; the target `check` builds what they need and runs them all.

# Debian's psutil, which lit needs for time limits, is for the system's Python.
find_program(IMPACT_PYTHON python3 HINTS /usr/bin REQUIRED)
find_file(IMPACT_LIT NAMES lit.py lit NO_DEFAULT_PATH REQUIRED
          PATHS ${LLVM_INSTALL_PREFIX}/build/utils/lit ${LLVM_TOOLS_BINARY_DIR})
find_program(IMPACT_FILECHECK FileCheck NO_DEFAULT_PATH REQUIRED
             PATHS ${LLVM_TOOLS_BINARY_DIR})

configure_file(run-lit.in ${Impact_BINARY_DIR}/run-lit @ONLY)
add_custom_target(check
  COMMAND ${CMAKE_COMMAND} --build ${CMAKE_BINARY_DIR}
  COMMAND ${Impact_BINARY_DIR}/run-lit -s ${CMAKE_CURRENT_SOURCE_DIR}
  USES_TERMINAL)
add_test(NAME lit COMMAND ${Impact_BINARY_DIR}/run-lit -s ${CMAKE_CURRENT_SOURCE_DIR})

add_subdirectory(unit)

add_library(impact_trace STATIC pass/Inputs/trace.cpp)
impact_configure_target(impact_trace)
set_target_properties(impact_trace PROPERTIES POSITION_INDEPENDENT_CODE ON)
add_subdirectory(fuzz)
