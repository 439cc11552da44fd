impact_add_tool_library(report impact_model)
target_link_libraries(impact_report PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(impact_report PRIVATE IMPACT_VERSION="${Impact_VERSION}")
# Reports are written once; the JSON library is slow to optimise.
target_compile_options(impact_report PRIVATE -O1)

# The page's three files become string constants.
set(page_header "#include <string_view>\n")
foreach(part Html Css Js)
  string(TOLOWER ${part} extension)
  file(READ page/report.${extension} text)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/report.${extension})
  string(APPEND page_header
         "inline constexpr std::string_view Page${part} = R\"page(${text})page\";\n")
endforeach()
file(CONFIGURE OUTPUT PageFiles.inc CONTENT "@page_header@" @ONLY)
target_include_directories(impact_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
