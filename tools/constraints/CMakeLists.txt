impact_add_tool_library(constraints impact_model impact_planning absl::btree absl::flat_hash_map)
