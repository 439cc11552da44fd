impact_add_tool_library(constraints impact_model absl::btree absl::flat_hash_map)
