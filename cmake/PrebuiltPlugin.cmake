# Takes the plugin from another build tree of the same sources, in place of
# building pass/. The sanitizers do not apply to the plugin, so their tree would
# only compile the same thing again.
set(plugin ${Impact_BINARY_DIR}/lib/libImpact.so)
configure_file(${IMPACT_PREBUILT_PLUGIN} ${plugin} COPYONLY)
add_library(Impact MODULE IMPORTED GLOBAL)
set_target_properties(Impact PROPERTIES IMPORTED_LOCATION ${plugin})
