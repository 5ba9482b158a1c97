find_package(GTest CONFIG REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)

add_library(luxveil_over_quota MODULE support/over_quota.cpp)

function(luxveil_test target)
  target_link_libraries(${target} PUBLIC luxveil_app GTest::gmock_main)
  target_compile_definitions(${target} PRIVATE
    LUXVEIL_PROGRAM="$<TARGET_FILE:luxveil_program>" LUXVEIL_SOURCE="${PROJECT_SOURCE_DIR}"
    LUXVEIL_OVER_QUOTA="$<TARGET_FILE:luxveil_over_quota>"
    LUXVEIL_MPIRUN="$<$<BOOL:${MPI_FOUND}>:${MPIEXEC_EXECUTABLE}>")
  target_compile_options(${target} PRIVATE -O1)
endfunction()

add_library(luxveil_scenarios STATIC support/random_formulas.cpp support/scenarios.cpp support/survey.cpp)
target_link_libraries(luxveil_scenarios PUBLIC luxveil_app)
target_compile_options(luxveil_scenarios PRIVATE -O1)

add_library(luxveil_test_support STATIC support/support.cpp)
luxveil_test(luxveil_test_support)

add_library(luxveil_suite OBJECT support/backends.cpp)
luxveil_add_folders(luxveil_suite kernels model formula formats study cli)
luxveil_test(luxveil_suite)
target_link_libraries(luxveil_suite PUBLIC luxveil_test_support luxveil_scenarios ${RAPIDCHECK_LIBRARY})
# The worked example of the development page is compiled as it stands there.
set(page ${PROJECT_SOURCE_DIR}/docs/development.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
file(READ ${page} text)
string(REGEX MATCH "```cpp\n([^`]*)```" block "${text}")
file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/page/worked_example.hpp CONTENT "${CMAKE_MATCH_1}" @ONLY)
target_include_directories(luxveil_suite PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page)
add_executable(luxveil_tests)
target_link_libraries(luxveil_tests PRIVATE luxveil_suite)
add_dependencies(luxveil_tests luxveil_program luxveil_over_quota)

include(GoogleTest)
set(discovery NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 900)
set(on_this_machine "*")
if(LUXVEIL_HAS_CUDA)
  add_subdirectory(simulator)
  add_library(luxveil_survivor OBJECT support/fault_survivor.cpp)
  target_link_libraries(luxveil_survivor PUBLIC luxveil_app)
  luxveil_simulated(luxveil_fault_survivor luxveil_survivor fault-survivor)
  luxveil_add_folders(luxveil_suite gpu)
  target_compile_definitions(luxveil_suite PRIVATE
    LUXVEIL_SIMULATED_PROGRAM="$<TARGET_FILE:luxveil_simulated>"
    LUXVEIL_FAULT_SURVIVOR="$<TARGET_FILE:luxveil_fault_survivor>")
  # Without a GPU, the simulator takes the tests of the cuda back end.
  execute_process(COMMAND nvidia-smi --list-gpus OUTPUT_VARIABLE gpus ERROR_QUIET)
  if(NOT gpus MATCHES "^GPU 0")
    set(on_this_machine "-*/cuda")
    luxveil_simulated(luxveil_simulated_tests luxveil_suite simulated-tests)
    gtest_discover_tests(luxveil_simulated_tests TEST_FILTER "*/cuda" ${discovery} COST 100)
  endif()
endif()
gtest_discover_tests(luxveil_tests TEST_FILTER ${on_this_machine} ${discovery})

foreach(case Architectures PinnedHeaders WrongArchive)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${case})
  add_test(NAME Configuring.${case} WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${case}
    COMMAND ${CMAKE_COMMAND} -DCASE=${case} -P ${CMAKE_CURRENT_SOURCE_DIR}/cmake/configure_test.cmake)
endforeach()
set_tests_properties(Configuring.WrongArchive PROPERTIES PASS_REGULAR_EXPRESSION "digest[ \n]+differs")

find_program(OCTAVE octave-cli)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/octave)
add_test(NAME Matlab.ThePackageWorksInOctave WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/octave
  COMMAND ${OCTAVE} --norc --path ${PROJECT_SOURCE_DIR}/matlab --path ${CMAKE_CURRENT_SOURCE_DIR}/matlab
    --eval "test_package(getenv('LUXVEIL_SOURCE'))")
set_tests_properties(Matlab.ThePackageWorksInOctave PROPERTIES DISABLED $<NOT:$<BOOL:${OCTAVE}>>
  ENVIRONMENT "LUXVEIL=$<TARGET_FILE:luxveil_program>;LUXVEIL_SOURCE=${PROJECT_SOURCE_DIR}")

# The GPU pipeline's own source, on Thrust's host system, under the sanitizers.
find_path(THRUST_INCLUDE_DIR thrust/device_vector.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATH_SUFFIXES cccl REQUIRED)
add_executable(luxveil_sanitized_tests support/thrust_host.cpp kernels/backend_test.cpp kernels/edge_test.cpp
  kernels/reference_test.cpp kernels/stated_test.cpp kernels/uncertain_test.cpp)
luxveil_test(luxveil_sanitized_tests)
target_link_libraries(luxveil_sanitized_tests PUBLIC luxveil_test_support)
target_include_directories(luxveil_sanitized_tests SYSTEM PRIVATE ${THRUST_INCLUDE_DIR})
# Thrust's empty systems are passed as null references, by design.
set(sanitizers -fsanitize=address,undefined -fno-sanitize=null -fno-sanitize-recover=all)
target_compile_options(luxveil_sanitized_tests PRIVATE ${sanitizers} -Og)
# Under ASan, Eigen would allocate in a way of its own, which the library that frees the memory does not know.
target_compile_definitions(luxveil_sanitized_tests PRIVATE EIGEN_MALLOC_ALREADY_ALIGNED=1)
target_link_options(luxveil_sanitized_tests PRIVATE ${sanitizers})
gtest_discover_tests(luxveil_sanitized_tests ${discovery})
