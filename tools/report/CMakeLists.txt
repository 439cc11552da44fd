impact_add_tool_library(report impact_model)
target_link_libraries(impact_report PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(impact_report PRIVATE IMPACT_VERSION="${Impact_VERSION}")
# Reports are written once; the JSON library is slow to optimise.
target_compile_options(impact_report PRIVATE -O1)

# The page's files become three string constants. The scripts are joined in this
# order, and share one scope.
set(page_Html report.html)
set(page_Css report.css run.css)
set(page_Js elements.js sources.js timeline.js pane.js lanes.js stepper.js waits.js
            statistics.js results.js detail.js report.js)
set(page_header "#include <string_view>\n")
foreach(part Html Css Js)
  string(APPEND page_header "inline constexpr std::string_view Page${part} = R\"page(")
  foreach(name IN LISTS page_${part})
    file(READ page/${name} text)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${name})
    string(APPEND page_header "${text}")
  endforeach()
  string(APPEND page_header ")page\";\n")
endforeach()
file(CONFIGURE OUTPUT PageFiles.inc CONTENT "@page_header@" @ONLY)
target_include_directories(impact_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
