impact_add_tool_library(exec impact_model)
target_link_libraries(impact_exec PRIVATE ${IMPACT_LIBELF})
