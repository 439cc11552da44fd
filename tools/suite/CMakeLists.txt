# Linked statically, so that an installed driver needs no further library.
find_library(IMPACT_PUGIXML libpugixml.a REQUIRED)

impact_add_tool_library(suite impact_exec)
target_link_libraries(impact_suite PRIVATE nlohmann_json::nlohmann_json ${IMPACT_PUGIXML})
target_compile_options(impact_suite PRIVATE -O0)
