# Only the tests and scripts/simulate-gpu build this.
add_library(luxveil_simulator SHARED blas.cpp cards.cpp decode.cpp launches.cpp machine.cpp parse.cpp
  transfers.cpp)
target_include_directories(luxveil_simulator SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(luxveil_simulator PRIVATE luxveil_options Threads::Threads ${CMAKE_DL_LIBS})
target_compile_options(luxveil_simulator PRIVATE -O3 -march=native -ffp-contract=off -fno-trapping-math
  -Wno-missing-field-initializers -Wno-shadow)
# Under cuBLAS's name, it is also what a program finds when it loads cuBLAS.
file(STRINGS ${LUXVEIL_CUBLAS_HEADER} major REGEX "define CUBLAS_VER_MAJOR")
string(REGEX MATCH "[0-9]+" major "${major}")
set_target_properties(luxveil_simulator PROPERTIES OUTPUT_NAME cublas SOVERSION ${major})
target_link_options(luxveil_simulator INTERFACE LINKER:--disable-new-dtags)

# Links a program's own objects again, with the simulator in place of the CUDA runtime.
function(luxveil_simulated target objects name)
  add_executable(${target})
  target_link_libraries(${target} PRIVATE ${objects})
  set_target_properties(${target} PROPERTIES LUXVEIL_CUDA_RUNTIME luxveil_simulator LINKER_LANGUAGE CXX
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

luxveil_simulated(luxveil_simulated luxveil_main luxveil-simulated)
if(TARGET luxveil_mpi)
  add_dependencies(luxveil_simulated luxveil_mpi)
endif()

if(NOT LUXVEIL_TESTS)
  return()
endif()

add_executable(luxveil_simulator_self_test self_test.cu)
target_link_libraries(luxveil_simulator_self_test PRIVATE luxveil_simulator)
target_compile_options(luxveil_simulator_self_test PRIVATE --default-stream=per-thread --ftz=true
  --prec-div=false --prec-sqrt=false)
set_target_properties(luxveil_simulator_self_test PROPERTIES CUDA_ARCHITECTURES 75-virtual)

# A case of self_test.cu, and what must be said of it.
function(self_test name expected)
  add_test(NAME Simulator.${name} COMMAND sh -c "\"$0\" ${name} 2>&1 || echo status $?"
    $<TARGET_FILE:luxveil_simulator_self_test>)
  set_tests_properties(Simulator.${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}"
    ENVIRONMENT "ON_CPU_GPUS=3;ON_CPU_ARCH=89,89,70;CUDA_VISIBLE_DEVICES=0,1,2;ON_CPU_LOG=/dev/stdout")
endfunction()

foreach(name maths corners copy_if sgemm barrier warp_barrier atomics pinned)
  self_test(${name} "right\n")
endforeach()
self_test(counts "triangle[^\t]*\t1\t32\t0\t4\t[0-9]+\t31\t496\t")

self_test(overrun "out of bounds: 8 bytes at 8000 of 8000")
self_test(underrun "out of bounds: 8 bytes at -8 of 8000")
self_test(misaligned "misaligned address")
self_test(host_pointer "host or null pointer")
self_test(device_pointer "status 139")
self_test(freed "after it was freed")
self_test(other_gpu "memory is another GPU's")
self_test(unwritten_global "branch on an uninitialised value")
self_test(unwritten_shared "uninitialised device memory is read")
self_test(shared_overrun "out of bounds.*shared memory")
self_test(no_barrier "race: ")
self_test(half_barrier "barrier in divergent code")
self_test(half_warp_barrier "not the active ones")
self_test(two_warps_one_barrier "race: ")
self_test(global_race "race: ")
self_test(no_wait "uninitialised device memory is read")
self_test(unwritten_counter "address from an uninitialised value")
self_test(atomic_race "race: ")
self_test(pinned_overwritten "wrong\n")
self_test(pinned_read_early "wrong\n")
self_test(pinned_overrun "out of bounds in pinned memory")
self_test(other_stream "uninitialised device memory is read")
self_test(destroyed_stream "stream was destroyed")
self_test(other_gpus_stream "or is another GPU's")

self_test(many_threads cudaErrorInvalidConfiguration)
self_test(no_blocks cudaErrorInvalidConfiguration)
self_test(bounds cudaErrorInvalidValue)
self_test(much_shared cudaErrorInvalidValue)
self_test(opt_in cudaSuccess)
self_test(old_card cudaErrorNoKernelImageForDevice)
self_test(unknown "unsupported instruction: (atom|red)")
