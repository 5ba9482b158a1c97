cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

find_package(luxveil REQUIRED)
add_executable(mean_see mean_see.cpp)
target_link_libraries(mean_see PRIVATE luxveil::luxveil)
