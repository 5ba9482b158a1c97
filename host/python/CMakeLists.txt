find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS NOMINSIZE module.cpp)
target_link_libraries(_core PRIVATE luxveil_cli)
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
set(LUXVEIL_CUDA_RUNTIME "" CACHE FILEPATH "For the tests: a library in place of NVIDIA's runtime")
if(LUXVEIL_CUDA_RUNTIME)
  cmake_path(GET LUXVEIL_CUDA_RUNTIME PARENT_PATH runtime_folder)
  set_target_properties(_core PROPERTIES LUXVEIL_CUDA_RUNTIME ${LUXVEIL_CUDA_RUNTIME} INSTALL_RPATH ${runtime_folder})
  # The older kind of search path, which LD_LIBRARY_PATH does not override.
  target_link_options(_core PRIVATE LINKER:--disable-new-dtags)
endif()
if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION luxveil)
endif()
