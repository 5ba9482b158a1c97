find_package(GTest CONFIG REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)

function(luxveil_test target)
  target_link_libraries(${target} PRIVATE luxveil_app GTest::gmock_main)
  target_compile_definitions(${target} PRIVATE
    LUXVEIL_PROGRAM="$<TARGET_FILE:luxveil_program>" LUXVEIL_SOURCE="${PROJECT_SOURCE_DIR}"
    LUXVEIL_MPIRUN="$<$<BOOL:${MPI_FOUND}>:${MPIEXEC_EXECUTABLE}>")
  add_dependencies(${target} luxveil_program)
  target_compile_options(${target} PRIVATE -O1)
endfunction()

add_library(luxveil_test_support STATIC support/support.cpp)
luxveil_test(luxveil_test_support)

add_executable(luxveil_tests support/backends.cpp)
luxveil_add_folders(luxveil_tests kernels model formats study cli)
luxveil_test(luxveil_tests)
target_link_libraries(luxveil_tests PRIVATE luxveil_test_support ${RAPIDCHECK_LIBRARY})

include(GoogleTest)
gtest_discover_tests(luxveil_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)

# The GPU pipeline's own source, on Thrust's host system, under the sanitizers.
find_path(THRUST_INCLUDE_DIR thrust/device_vector.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATH_SUFFIXES cccl REQUIRED)
add_executable(luxveil_sanitized_tests support/thrust_host.cpp kernels/backend_test.cpp kernels/edge_test.cpp)
luxveil_test(luxveil_sanitized_tests)
target_link_libraries(luxveil_sanitized_tests PRIVATE luxveil_test_support)
target_include_directories(luxveil_sanitized_tests SYSTEM PRIVATE ${THRUST_INCLUDE_DIR})
# Thrust's empty systems are passed as null references, by design.
set(sanitizers -fsanitize=address,undefined -fno-sanitize=null -fno-sanitize-recover=all)
target_compile_options(luxveil_sanitized_tests PRIVATE ${sanitizers} -Og)
target_link_options(luxveil_sanitized_tests PRIVATE ${sanitizers})
gtest_discover_tests(luxveil_sanitized_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)
