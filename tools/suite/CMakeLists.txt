impact_add_tool_library(suite impact_exec)
target_link_libraries(impact_suite PRIVATE nlohmann_json::nlohmann_json)
target_compile_options(impact_suite PRIVATE -O0)
