impact_add_tool_library(support absl::status absl::statusor absl::strings
                        absl::str_format)
