# What the public library needs.
add_library(luxveil_core STATIC)
luxveil_add_folders(luxveil_core model formula reference runtime)
add_library(luxveil_api OBJECT runtime/api.cpp)
target_compile_definitions(luxveil_api PRIVATE LUXVEIL_VERSION="${PROJECT_VERSION}")
target_link_libraries(luxveil_core PUBLIC luxveil_kernels Eigen3::Eigen Threads::Threads)
target_link_libraries(luxveil_api PRIVATE luxveil_core)

add_library(luxveil SHARED $<TARGET_OBJECTS:luxveil_api>)
add_library(luxveil::luxveil ALIAS luxveil)
target_link_libraries(luxveil PRIVATE luxveil_core)
target_link_options(luxveil PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
target_include_directories(luxveil INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(luxveil INTERFACE cxx_std_20)
set_target_properties(luxveil PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

# What the program and Python add: files, studies and figures.
add_library(luxveil_app STATIC)
luxveil_add_folders(luxveil_app formats intake settings study report paper map)
target_sources(luxveil_app PRIVATE $<TARGET_OBJECTS:luxveil_api>)
target_link_libraries(luxveil_app PUBLIC luxveil_core ${luxveil_file_libraries} ${CMAKE_DL_LIBS})
file(RELATIVE_PATH plugin_dir ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/luxveil)
set_source_files_properties(study/team.cpp PROPERTIES COMPILE_DEFINITIONS
  "LUXVEIL_MPI_PLUGIN=\"libluxveil_mpi.so\";LUXVEIL_PLUGIN_DIR=\"${plugin_dir}\"")

add_library(luxveil_cli STATIC)
luxveil_add_folders(luxveil_cli cli)
target_link_libraries(luxveil_cli PUBLIC luxveil_app)
# Little time is spent in these, and much in optimising them.
target_compile_options(luxveil_app PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_options(luxveil_core PRIVATE $<$<CONFIG:Release>:-O2>)
target_compile_options(luxveil_cli PRIVATE $<$<CONFIG:Release>:-O1>)
add_library(luxveil_main OBJECT main.cpp)
target_link_libraries(luxveil_main PUBLIC luxveil_cli)
add_executable(luxveil_program)
target_link_libraries(luxveil_program PRIVATE luxveil_main)
set_target_properties(luxveil_program PROPERTIES OUTPUT_NAME luxveil RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(MPI_FOUND)
  add_library(luxveil_mpi MODULE study/mpi_team.cpp)
  target_link_libraries(luxveil_mpi PRIVATE luxveil_options MPI::MPI_CXX)
  set_target_properties(luxveil_mpi PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH_USE_LINK_PATH ON)
endif()

if(LUXVEIL_PYTHON)
  add_subdirectory(python)
endif()
