add_executable(bloom-benchmark BloomBenchmark.cpp)
impact_configure_target(bloom-benchmark)
target_link_libraries(bloom-benchmark PRIVATE benchmark::benchmark_main)
