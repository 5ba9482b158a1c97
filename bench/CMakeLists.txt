find_library(NLOPT_LIBRARY nlopt REQUIRED)
find_package(benchmark CONFIG REQUIRED)

add_executable(luxveil_bench)
luxveil_add_folders(luxveil_bench .)
target_link_libraries(luxveil_bench PRIVATE luxveil_app ${NLOPT_LIBRARY} benchmark::benchmark)
set_target_properties(luxveil_bench PROPERTIES OUTPUT_NAME luxveil-bench RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
