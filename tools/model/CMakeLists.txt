impact_add_tool_library(model impact_support absl::flat_hash_map
                        absl::flat_hash_set absl::node_hash_map)
