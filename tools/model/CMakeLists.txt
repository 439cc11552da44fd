impact_add_tool_library(model impact_support absl::flat_hash_map
                        absl::flat_hash_set absl::node_hash_map)
# The driver shares the types of option values with the runtime, and the way in
# which a time is read.
target_include_directories(impact_model PUBLIC ${Impact_SOURCE_DIR}
                           PRIVATE ${Impact_SOURCE_DIR}/rt)
target_sources(impact_model PRIVATE ${Impact_SOURCE_DIR}/rt/platform/TextView.cpp)
