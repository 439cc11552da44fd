file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(impact ${sources})
impact_configure_target(impact)
# CLI11 is slow to compile, so a change to a verb does not pay for it.
set_source_files_properties(CommandLine.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
set_target_properties(impact PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${Impact_BINARY_DIR}/bin)
target_compile_definitions(impact PRIVATE
  IMPACT_VERSION="${Impact_VERSION}" IMPACT_LLVM="${LLVM_PACKAGE_VERSION}")
target_link_libraries(impact PRIVATE
  CLI11::CLI11
  impact_explain
  impact_report
  impact_sensitivity
  impact_suite
  impact_model
)

set(share ${Impact_BINARY_DIR}/share)
file(MAKE_DIRECTORY ${share}/man/man1 ${share}/bash-completion/completions)
add_custom_command(TARGET impact POST_BUILD
  COMMAND impact help man > ${share}/man/man1/impact.1
  COMMAND impact help completion > ${share}/bash-completion/completions/impact
  VERBATIM)
