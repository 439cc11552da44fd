impact_add_tool_library(compare impact_match impact_search impact_explain
                        impact_replay impact_exec absl::inlined_vector)
