# The functions of the CMake package. docs/reference/building.md describes them.

# Sets <result> to whether the project's compiler is already impact-cc.
function(_impact_check_compilers result)
  get_target_property(major Impact::headers IMPACT_LLVM_MAJOR)
  get_target_property(clang Impact::headers IMPACT_CLANG)
  set(${result} FALSE PARENT_SCOPE)
  foreach(language C CXX)
    if(NOT CMAKE_${language}_COMPILER_LOADED)
      continue()
    elseif(CMAKE_${language}_COMPILER MATCHES "impact-c[c+]+$")
      set(${result} TRUE PARENT_SCOPE)
    elseif(NOT CMAKE_${language}_COMPILER_ID STREQUAL "Clang" OR
           NOT CMAKE_${language}_COMPILER_VERSION MATCHES "^${major}\\.")
      message(FATAL_ERROR
        "Impact was built for clang ${major}, but the ${language} compiler is "
        "${CMAKE_${language}_COMPILER_ID} ${CMAKE_${language}_COMPILER_VERSION}. "
        "Configure a new build tree with CC=${clang} CXX=${clang}++.")
    endif()
  endforeach()
endfunction()

# impact_instrument(<target>... [PRIMITIVES <file>...] [IGNORELIST <file>...])
function(impact_instrument)
  cmake_parse_arguments(PARSE_ARGV 0 given "" "" "PRIMITIVES;IGNORELIST")
  get_target_property(prefix Impact::headers IMPACT_PREFIX)
  get_target_property(exports Impact::headers IMPACT_EXPORTS)
  set(plugin "${prefix}/lib/libImpact.so")
  set(runtime "${prefix}/lib/libimpact_rt.a")
  _impact_check_compilers(is_wrapper)

  # -Rpass makes clang track source lines. Unlike -gline-tables-only, it does not
  # override the project's -g.
  set(flags "-fpass-plugin=${plugin}" "-fplugin=${plugin}" -Rpass=impact
            "-idirafter${prefix}/include")
  set(link "LINKER:--whole-archive,${runtime},--no-whole-archive,${exports}")
  if(is_wrapper)
    set(flags "")
    set(link "")
  endif()
  foreach(kind PRIMITIVES IGNORELIST)
    string(TOLOWER ${kind} option)
    foreach(file IN LISTS given_${kind})
      get_filename_component(file "${file}" ABSOLUTE)
      list(APPEND flags "SHELL:-Xclang -mllvm -Xclang \"-impact-${option}=${file}\""
                        "SHELL:-Xclang \"-fdepfile-entry=${file}\"")
    endforeach()
  endforeach()

  foreach(target IN LISTS given_UNPARSED_ARGUMENTS)
    target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C,CXX>:${flags}>")
    # A library passes the runtime on to the executable that links it.
    target_link_options(${target} PUBLIC
      "$<BUILD_INTERFACE:$<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:${link}>>")
    # The properties are set directly, since target_link_libraries would have to
    # be called in the same form as the project calls it.
    get_target_property(option Impact::undefined_hooks INTERFACE_LINK_LIBRARIES)
    set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES Impact::undefined_hooks)
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
                 "$<BUILD_INTERFACE:${option}>")
    if(TARGET impact_rt)
      add_dependencies(${target} Impact impact_rt impact)
    endif()
  endforeach()
endfunction()

# impact_add_test(NAME <name> COMMAND <program> [<argument>...]
#                 [AGAINST <program or baseline>] [OPTIONS <option>...])
# impact_add_test(<target> [OPTIONS <option>...])
function(impact_add_test)
  cmake_parse_arguments(PARSE_ARGV 0 given "" "NAME;AGAINST" "COMMAND;OPTIONS")
  if(NOT given_COMMAND)
    set(given_COMMAND ${given_UNPARSED_ARGUMENTS})
  elseif(given_UNPARSED_ARGUMENTS)
    list(POP_FRONT given_UNPARSED_ARGUMENTS given_NAME)
  endif()
  if(NOT given_COMMAND)
    message(FATAL_ERROR "impact_add_test needs a target, or COMMAND <program>.")
  endif()
  list(POP_FRONT given_COMMAND program)
  if(NOT given_NAME)
    set(given_NAME "${program}.impact")
  endif()
  if(TARGET "${program}")
    set(program "$<TARGET_FILE:${program}>")
  endif()

  set(options --out "${CMAKE_CURRENT_BINARY_DIR}/impact-out/${given_NAME}" ${given_OPTIONS})
  if(NOT given_AGAINST)
    set(arguments run ${options} -- "${program}")
  elseif(TARGET "${given_AGAINST}")
    set(arguments diff ${options} "$<TARGET_FILE:${given_AGAINST}>" "${program}" --)
  else()
    get_filename_component(old "${given_AGAINST}" ABSOLUTE)
    set(arguments diff ${options} "${old}" "${program}" --)
  endif()
  get_target_property(prefix Impact::headers IMPACT_PREFIX)
  add_test(NAME "${given_NAME}" COMMAND "${prefix}/bin/impact" ${arguments} ${given_COMMAND})
endfunction()
