# The portable code comes first, so that the linker keeps its copy of any shared inline function.
add_library(luxveil_kernels STATIC cpu/backend.cpp cpu/draws.cpp cpu/native_tapes.cpp cpu/product.cpp)
# Lets the compiler work out both sides of a choice. No result changes.
set_source_files_properties(cpu/draws.cpp PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
set_source_files_properties(cpu/native_tapes.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
# Its loops are too short to gain from vectors, which would double the time to compile it.
set_source_files_properties(cpu/backend.cpp PROPERTIES COMPILE_DEFINITIONS LUXVEIL_FLATTENED
  COMPILE_OPTIONS -fno-tree-vectorize)
target_link_libraries(luxveil_kernels PUBLIC luxveil_options PRIVATE Eigen3::Eigen ${CMAKE_DL_LIBS})

# Compiles a source once for each part of the kernels; see problems/parts.hpp.
function(luxveil_add_parts name source parts)
  cmake_parse_arguments(PARSE_ARGV 3 the "" "" "DEFINITIONS;OPTIONS")
  math(EXPR last "${parts} - 1")
  foreach(part RANGE ${last})
    set(target luxveil_${name}_${part})
    add_library(${target} OBJECT ${source})
    target_link_libraries(${target} PRIVATE luxveil_options)
    target_compile_definitions(${target} PRIVATE LUXVEIL_PART=${part} LUXVEIL_PARTS=${parts} LUXVEIL_FLATTENED
      ${the_DEFINITIONS})
    target_compile_options(${target} PRIVATE ${the_OPTIONS})
    set_property(GLOBAL APPEND PROPERTY luxveil_parts $<TARGET_OBJECTS:${target}>)
  endforeach()
endfunction()

luxveil_add_parts(portable cpu/part.cpp 1 DEFINITIONS LUXVEIL_ARCH=default_arch LUXVEIL_LANES=4
  OPTIONS $<$<CONFIG:Release>:-O2>)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx2 -mavx2 -mfma)
  set(avx512 -mavx512f -mavx512cd -mavx512dq -mbmi2 -mfma -mprefer-vector-width=512)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Arrays of a fixed shape stay in registers only if their loops unroll completely.
    set(unroll --param=max-completely-peeled-insns=4000 --param=max-completely-peel-times=32)
    # The packs are vectors already, so looking for more only costs time.
    list(APPEND unroll -fno-tree-vectorize)
    # Interleaves the columns' independent chains of operations.
    list(APPEND unroll -fschedule-insns -fsched-pressure)
    # GCC 12 warns of the undefined registers inside its own AVX-512 intrinsics.
    list(APPEND avx512 -Wno-maybe-uninitialized -Wno-uninitialized)
  endif()
  find_path(XBYAK_INCLUDE_DIR xbyak/xbyak.h)
  if(XBYAK_INCLUDE_DIR)
    target_include_directories(luxveil_kernels SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
    target_compile_definitions(luxveil_kernels PRIVATE LUXVEIL_HAS_XBYAK)
  else()
    message(STATUS "luxveil: without libxbyak-dev, formulas are interpreted, which is slower")
  endif()
  set(avx_parts 3)
  target_compile_definitions(luxveil_kernels PRIVATE LUXVEIL_AVX_PARTS=${avx_parts})
  luxveil_add_parts(avx2 cpu/part.cpp ${avx_parts} DEFINITIONS LUXVEIL_ARCH=avx2 LUXVEIL_LANES=8
    OPTIONS ${avx2} ${unroll})
  luxveil_add_parts(avx512 cpu/part.cpp ${avx_parts} DEFINITIONS LUXVEIL_ARCH=avx512f LUXVEIL_LANES=16
    OPTIONS ${avx512} ${unroll})
endif()

if(LUXVEIL_HAS_CUDA)
  set(cuda_parts 3)
  target_sources(luxveil_kernels PRIVATE cuda/backend.cu cuda/uncertain.cu cuda/blas.cpp cuda/survey.cpp)
  target_include_directories(luxveil_kernels SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  # A program whose LUXVEIL_CUDA_RUNTIME is set gets that in place of NVIDIA's runtime.
  set(own_runtime $<TARGET_PROPERTY:LUXVEIL_CUDA_RUNTIME>)
  target_link_libraries(luxveil_kernels INTERFACE $<IF:$<BOOL:${own_runtime}>,${own_runtime},CUDA::cudart_static>)
  target_compile_definitions(luxveil_kernels PRIVATE LUXVEIL_CUDA_PARTS=${cuda_parts}
    LUXVEIL_CUDA_LIBRARY_DIR="${CUDAToolkit_LIBRARY_DIR}")
  # The host's side only queues work, and gains nothing from more optimisation.
  set(nvcc_options --expt-relaxed-constexpr --ftz=true --prec-div=false --prec-sqrt=false --threads=0
    -Xcompiler=-O1 $<$<BOOL:${LUXVEIL_WERROR}>:--Werror=all-warnings>)
  luxveil_add_parts(cuda cuda/part.cu ${cuda_parts} OPTIONS ${nvcc_options})
  # The stages' loops are short, and unrolling them would double their code.
  set(rolled_loops -Xcicc=--Xopt,-unroll-runtime=0)
  luxveil_nvcc_takes(${CMAKE_CUDA_COMPILER} "-ccbin;${CMAKE_CUDA_HOST_COMPILER};${rolled_loops}" can_keep_loops)
  if(can_keep_loops)
    list(APPEND nvcc_options ${rolled_loops})
  endif()
  target_compile_options(luxveil_kernels PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_options}>")
else()
  target_sources(luxveil_kernels PRIVATE cuda/absent.cpp)
endif()

get_property(parts GLOBAL PROPERTY luxveil_parts)
target_sources(luxveil_kernels PRIVATE ${parts})
