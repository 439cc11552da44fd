# Impact needs clang anyway, so it is the default compiler for Impact itself.
find_program(IMPACT_DEFAULT_CC clang)
find_program(IMPACT_DEFAULT_CXX clang++)
if(IMPACT_DEFAULT_CC AND NOT CMAKE_C_COMPILER AND NOT DEFINED ENV{CC})
  set(CMAKE_C_COMPILER ${IMPACT_DEFAULT_CC})
endif()
if(IMPACT_DEFAULT_CXX AND NOT CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  set(CMAKE_CXX_COMPILER ${IMPACT_DEFAULT_CXX})
endif()
