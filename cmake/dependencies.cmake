# Each least version is the oldest that a supported system has, or that was tested.
include(${CMAKE_CURRENT_LIST_DIR}/headers.cmake)

set(luxveil_missing "")
macro(luxveil_require found package)
  if(NOT ${found})
    list(APPEND luxveil_missing "${package}")
  endif()
endmacro()

macro(luxveil_require_headers name header version_macros least package)
  find_path(${name}_INCLUDE_DIR ${header})
  set(version 0)
  if(${name}_INCLUDE_DIR)
    luxveil_read_version(${${name}_INCLUDE_DIR}/${header} "${version_macros}" version)
  endif()
  if(version VERSION_LESS ${least})
    list(APPEND luxveil_missing "${package}")
  endif()
endmacro()

find_package(Threads REQUIRED)
find_package(Eigen3 CONFIG QUIET)
if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
  list(APPEND luxveil_missing "libeigen3-dev (3.4)")
endif()
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h)
luxveil_require(RANDOM123_INCLUDE_DIR librandom123-dev)
luxveil_require_headers(BOOST boost/version.hpp BOOST_VERSION 107400 "libboost-dev (1.74)")
luxveil_require_headers(MATIO matio_pubconf.h MATIO_VERSION 1521 "libmatio-dev (1.5.21)")
find_library(MATIO_LIBRARY matio)
find_path(HDF5_INCLUDE_DIR hdf5.h PATH_SUFFIXES hdf5/serial)
find_library(HDF5_LIBRARY NAMES hdf5_serial hdf5)
luxveil_require_headers(HDF5 H5public.h "H5_VERS_MAJOR;H5_VERS_MINOR" 1.10 "libhdf5-dev (1.10)")
luxveil_require_headers(ZIP zipconf.h "LIBZIP_VERSION_MAJOR;LIBZIP_VERSION_MINOR" 1.7 "libzip-dev (1.7)")
find_library(ZIP_LIBRARY zip)
luxveil_require_headers(EXPAT expat.h "XML_MAJOR_VERSION;XML_MINOR_VERSION" 2.4 "libexpat1-dev (2.4)")
find_library(EXPAT_LIBRARY expat)
find_package(ZLIB 1.2.11 QUIET)
luxveil_require(ZLIB_FOUND "zlib1g-dev (1.2.11)")

if(luxveil_missing)
  list(JOIN luxveil_missing ", " luxveil_missing)
  message(FATAL_ERROR "These libraries are missing, or older than the version in brackets: "
    "${luxveil_missing}. On Debian or Ubuntu, scripts/setup installs them.")
endif()

luxveil_find_headers(xsimd HEADERS xsimd/config/xsimd_config.hpp
  MACROS XSIMD_VERSION_MAJOR XSIMD_VERSION_MINOR LEAST 8.1
  PINNED 13.2.0 URL https://github.com/xtensor-stack/xsimd/archive/refs/tags/13.2.0.tar.gz
  DIGESTS edd8cd3d548c185adc70321c53c36df41abe64c1fe2c67bc6d93c3ecda82447a
    41239386202459d714ab021c6771ab3e6dafdcba792a358923c40d1c17d05cca)
luxveil_find_headers(fmt HEADERS fmt/base.h fmt/core.h MACROS FMT_VERSION LEAST 90100
  PINNED 10.1.1 URL https://github.com/fmtlib/fmt/archive/refs/tags/10.1.1.tar.gz
  DIGESTS 95f5089fed1b16f0b621e7b25d8deb76ebfbb59fe20be46fbaabe967012ad58b)
luxveil_find_headers(json HEADERS nlohmann/detail/abi_macros.hpp
  MACROS NLOHMANN_JSON_VERSION_MAJOR NLOHMANN_JSON_VERSION_MINOR LEAST 3.11
  PINNED 3.11.3 URL https://github.com/nlohmann/json/archive/refs/tags/v3.11.3.tar.gz
  DIGESTS c5779020abfeade5701499b5b5354cb0f70696eed61f3d2017823a556187419f)
luxveil_find_headers(CLI11 HEADERS CLI/Version.hpp
  MACROS CLI11_VERSION_MAJOR CLI11_VERSION_MINOR LEAST 2.1
  PINNED 2.4.1 URL https://github.com/CLIUtils/CLI11/archive/refs/tags/v2.4.1.tar.gz
  DIGESTS 40f71c9d3d73b4067c4c5cd8cc5c26b950fe1b33f85a1f846dc16676a041b17e)
luxveil_find_headers(tomlplusplus HEADERS toml++/impl/version.hpp toml++/impl/version.h
  MACROS TOML_LIB_MAJOR TOML_LIB_MINOR LEAST 3.3
  PINNED 3.4.0 URL https://github.com/marzer/tomlplusplus/archive/refs/tags/v3.4.0.tar.gz
  DIGESTS 8517f65938a4faae9ccf8ebb36631a38c1cadfb5efa85d9a72e15b9e97d25155
    7a53969081b672479c5e2574c5facdc5609562cb165b017a900a958040802bb7)

add_library(luxveil_headers INTERFACE)
target_include_directories(luxveil_headers SYSTEM INTERFACE ${LUXVEIL_xsimd_INCLUDE} ${LUXVEIL_fmt_INCLUDE}
  ${LUXVEIL_json_INCLUDE} ${LUXVEIL_CLI11_INCLUDE} ${LUXVEIL_tomlplusplus_INCLUDE} ${RANDOM123_INCLUDE_DIR}
  ${BOOST_INCLUDE_DIR} ${MATIO_INCLUDE_DIR} ${HDF5_INCLUDE_DIR} ${ZIP_INCLUDE_DIR} ${EXPAT_INCLUDE_DIR})
set(luxveil_file_libraries ${MATIO_LIBRARY} ${HDF5_LIBRARY} ${ZIP_LIBRARY} ${EXPAT_LIBRARY} ZLIB::ZLIB)
# Random123's SSE header does not compile under nvcc 12.4, and Philox does not need it.
target_compile_definitions(luxveil_headers INTERFACE R123_USE_SSE=0)

# As headers alone, fmt is compiled anew in every unit.
find_package(fmt CONFIG QUIET)
if(TARGET fmt::fmt)
  get_target_property(fmt_headers fmt::fmt INTERFACE_INCLUDE_DIRECTORIES)
endif()
if(LUXVEIL_fmt_INCLUDE IN_LIST fmt_headers)
  target_link_libraries(luxveil_headers INTERFACE fmt::fmt)
else()
  target_compile_definitions(luxveil_headers INTERFACE FMT_HEADER_ONLY=1)
endif()

if(LUXVEIL_MPI AND NOT SKBUILD)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  message(STATUS "luxveil: MPI found: ${MPI_FOUND}")
endif()
