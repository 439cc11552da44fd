# Impact needs clang anyway, so it is the default compiler for Impact itself.
if(NOT CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  find_program(IMPACT_DEFAULT_CC clang)
  find_program(IMPACT_DEFAULT_CXX clang++)
  if(IMPACT_DEFAULT_CC AND IMPACT_DEFAULT_CXX)
    set(CMAKE_C_COMPILER ${IMPACT_DEFAULT_CC})
    set(CMAKE_CXX_COMPILER ${IMPACT_DEFAULT_CXX})
  endif()
endif()
