cmake_minimum_required(VERSION 3.25)
project(minlp_example LANGUAGES CXX)

find_package(minlp 0.1 REQUIRED)
add_executable(example main.cpp)
target_link_libraries(example PRIVATE minlp::modeling minlp::solver minlp::io minlp::client)
