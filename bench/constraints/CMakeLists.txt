add_executable(constraints-benchmark AnalysisBenchmark.cpp)
impact_configure_target(constraints-benchmark)
target_include_directories(constraints-benchmark PRIVATE ${Impact_SOURCE_DIR}/lit-tests)
target_link_libraries(constraints-benchmark PRIVATE impact_constraints benchmark::benchmark_main)
