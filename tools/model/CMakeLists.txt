impact_add_tool_library(model impact_support absl::flat_hash_map
                        absl::flat_hash_set absl::node_hash_map)
# For rt/model/options/Values.h, whose types the driver shares with the runtime.
target_include_directories(impact_model PUBLIC ${Impact_SOURCE_DIR})
