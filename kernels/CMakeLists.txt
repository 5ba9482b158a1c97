# The portable code comes first, so that the linker keeps its copy of any shared inline function.
add_library(luxveil_kernels STATIC cpu/backend.cpp cpu/draws.cpp cpu/product.cpp cpu/portable.cpp)
# Lets the compiler work out both sides of a choice. No result changes.
set_source_files_properties(cpu/draws.cpp PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
target_link_libraries(luxveil_kernels PUBLIC luxveil_options PRIVATE Eigen3::Eigen ${CMAKE_DL_LIBS})

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx2 -mavx2 -mfma)
  set(avx512 -mavx512f -mavx512cd -mavx512dq -mfma -mprefer-vector-width=512)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Arrays of a fixed shape stay in registers only if their loops unroll completely.
    set(unroll --param=max-completely-peeled-insns=4000 --param=max-completely-peel-times=32)
    # Interleaves the columns' independent chains of operations.
    list(APPEND unroll -fschedule-insns -fsched-pressure)
    # GCC 12 warns of the undefined registers inside its own AVX-512 intrinsics.
    list(APPEND avx512 -Wno-maybe-uninitialized -Wno-uninitialized)
  endif()
  target_sources(luxveil_kernels PRIVATE cpu/avx2.cpp cpu/avx512.cpp)
  set_source_files_properties(cpu/avx2.cpp PROPERTIES COMPILE_OPTIONS "${avx2};${unroll}")
  set_source_files_properties(cpu/avx512.cpp PROPERTIES COMPILE_OPTIONS "${avx512};${unroll}")
endif()

if(LUXVEIL_HAS_CUDA)
  target_sources(luxveil_kernels PRIVATE cuda/backend.cu cuda/blas.cpp cuda/survey.cpp)
  target_include_directories(luxveil_kernels SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  # A program whose LUXVEIL_CUDA_RUNTIME is set gets that in place of NVIDIA's runtime.
  set(own_runtime $<TARGET_PROPERTY:LUXVEIL_CUDA_RUNTIME>)
  target_link_libraries(luxveil_kernels INTERFACE $<IF:$<BOOL:${own_runtime}>,${own_runtime},CUDA::cudart_static>)
  target_compile_definitions(luxveil_kernels PRIVATE LUXVEIL_CUDA_LIBRARY_DIR="${CUDAToolkit_LIBRARY_DIR}")
  set(nvcc_options --expt-relaxed-constexpr --ftz=true --prec-div=false
    --prec-sqrt=false --threads=0 $<$<BOOL:${LUXVEIL_WERROR}>:--Werror=all-warnings>)
  target_compile_options(luxveil_kernels PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_options}>")
else()
  target_sources(luxveil_kernels PRIVATE cuda/absent.cpp)
endif()
