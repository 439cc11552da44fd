# Takes the plugin and the runtime from another build tree of the same sources,
# in place of building pass/ and rt/. This is for a tree with IMPACT_SANITIZE,
# which changes only tools/, and would otherwise compile the same code again.
set(plugin ${Impact_BINARY_DIR}/lib/libImpact.so)
configure_file(${IMPACT_PREBUILT_PLUGIN} ${plugin} COPYONLY)
add_library(Impact MODULE IMPORTED GLOBAL)
set_target_properties(Impact PROPERTIES IMPORTED_LOCATION ${plugin})

cmake_path(GET IMPACT_PREBUILT_PLUGIN PARENT_PATH prebuilt)
set(runtime ${Impact_BINARY_DIR}/lib/libimpact_rt.a)
configure_file(${prebuilt}/libimpact_rt.a ${runtime} COPYONLY)
add_library(impact_rt STATIC IMPORTED GLOBAL)
set_target_properties(impact_rt PROPERTIES IMPORTED_LOCATION ${runtime})
file(COPY ${prebuilt}/../share/impact DESTINATION ${Impact_BINARY_DIR}/share)
