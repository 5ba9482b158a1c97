set(luxveil_missing "")
macro(luxveil_require found package)
  if(NOT ${found})
    list(APPEND luxveil_missing ${package})
  endif()
endmacro()

find_package(Threads REQUIRED)
find_package(Eigen3 3.4 CONFIG QUIET)
luxveil_require(Eigen3_FOUND libeigen3-dev)
find_package(fmt CONFIG QUIET)
luxveil_require(fmt_FOUND libfmt-dev)
find_package(nlohmann_json CONFIG QUIET)
luxveil_require(nlohmann_json_FOUND nlohmann-json3-dev)
foreach(entry
    "XSIMD;xsimd/xsimd.hpp;libxsimd-dev"
    "RANDOM123;Random123/philox.h;librandom123-dev"
    "BOOST;boost/math/special_functions/beta.hpp;libboost-dev"
    "CLI11;CLI/CLI.hpp;libcli11-dev"
    "TOML;toml++/toml.h;libtomlplusplus-dev"
    "MATIO;matio.h;libmatio-dev")
  list(GET entry 0 name)
  list(GET entry 1 header)
  list(GET entry 2 package)
  find_path(${name}_INCLUDE_DIR ${header})
  luxveil_require(${name}_INCLUDE_DIR ${package})
endforeach()
find_library(MATIO_LIBRARY matio)

if(luxveil_missing)
  list(JOIN luxveil_missing " " luxveil_missing)
  message(FATAL_ERROR "Missing libraries. On Debian or Ubuntu: sudo apt install ${luxveil_missing}")
endif()

if(LUXVEIL_MPI AND NOT SKBUILD)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  message(STATUS "luxveil: MPI found: ${MPI_FOUND}")
endif()

if(LUXVEIL_CUDA AND NOT CMAKE_CUDA_COMPILER)
  find_program(LUXVEIL_NVCC nvcc HINTS ENV CUDA_HOME ENV CUDA_PATH PATH_SUFFIXES bin PATHS /usr/local/cuda)
  if(LUXVEIL_NVCC)
    execute_process(COMMAND ${LUXVEIL_NVCC} --version OUTPUT_VARIABLE nvcc_says)
    if(nvcc_says MATCHES "release ([0-9]+)" AND CMAKE_MATCH_1 GREATER_EQUAL 12)
      set(CMAKE_CUDA_COMPILER ${LUXVEIL_NVCC})
    endif()
  endif()
endif()

if(LUXVEIL_CUDA AND CMAKE_CUDA_COMPILER)
  if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    # Without a GPU to ask: code for 75, and PTX that any later driver compiles for its own card.
    set(architectures 75)
    execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
      OUTPUT_VARIABLE capabilities RESULT_VARIABLE failed ERROR_QUIET)
    if(NOT failed AND capabilities MATCHES "^[0-9]+\\.[0-9]")
      string(REPLACE "." "" capabilities "${capabilities}")
      string(REGEX MATCHALL "[0-9]+" architectures "${capabilities}")
      list(REMOVE_DUPLICATES architectures)
    endif()
    set(CMAKE_CUDA_ARCHITECTURES ${architectures} CACHE STRING "CUDA architectures")
  endif()
  enable_language(CUDA)
  # CMake before 3.25.2 does not know nvcc's flag for C++20.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA_STANDARD 20)
  find_package(CUDAToolkit REQUIRED)
  set(LUXVEIL_HAS_CUDA ON)
else()
  message(STATUS "luxveil: building without CUDA (it needs toolkit 12 or later)")
endif()
