find_library(NLOPT_LIBRARY nlopt REQUIRED)
find_package(benchmark CONFIG REQUIRED)

add_executable(luxveil_bench)
luxveil_add_folders(luxveil_bench .)
target_link_libraries(luxveil_bench PRIVATE luxveil_scenarios ${NLOPT_LIBRARY} benchmark::benchmark)
set_target_properties(luxveil_bench PROPERTIES OUTPUT_NAME luxveil-bench RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# For fit/fit.py. It has its own copy of the kernels and the formulas' compiler, in which the constants are variables.
add_library(luxveil_fit MODULE EXCLUDE_FROM_ALL fit/solver.cpp)
luxveil_add_folders(luxveil_fit ../host/formula)
target_link_libraries(luxveil_fit PRIVATE luxveil_scenarios)
target_compile_options(luxveil_fit PRIVATE -march=native -O2 -fvisibility-inlines-hidden -Wno-maybe-uninitialized
  -Wno-uninitialized -include ${CMAKE_CURRENT_SOURCE_DIR}/fit/tunable.hpp)
set_target_properties(luxveil_fit PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
