# Only the parsers are built, so this needs none of the solvers.
file(GLOB sources ${PROJECT_SOURCE_DIR}/host/intake/*.cpp
     ${PROJECT_SOURCE_DIR}/host/formats/*.cpp ${PROJECT_SOURCE_DIR}/host/settings/*.cpp
  ${PROJECT_SOURCE_DIR}/host/formula/*.cpp)
list(FILTER sources EXCLUDE REGEX "/(mat_writer|writers)\\.cpp$")
set(model validate.cpp model.cpp doubts.cpp luminaire.cpp feasibility.cpp words.cpp crowd.cpp light.cpp)
list(TRANSFORM model PREPEND ${PROJECT_SOURCE_DIR}/host/model/)
add_executable(luxveil_fuzz fuzz_readers.cpp even_light.cpp ${sources} ${model})
set_target_properties(luxveil_fuzz PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(luxveil_fuzz PRIVATE luxveil_options Eigen3::Eigen ${luxveil_file_libraries})
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(luxveil_fuzz PRIVATE ${sanitizers} -Og)
target_link_options(luxveil_fuzz PRIVATE ${sanitizers})
