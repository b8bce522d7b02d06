cmake_minimum_required(VERSION 3.25)
project(minlpd VERSION 0.1.0 LANGUAGES CXX)

option(MINLPD_SOLVER_ONLY "Build only the solver library and its tests" OFF)
option(MINLPD_TESTS "Build the tests" ON)

include(cmake/settings.cmake)

add_subdirectory(solver)
if(NOT MINLPD_SOLVER_ONLY)
  add_subdirectory(proto)
  add_subdirectory(solver/io)
  add_subdirectory(client)
  add_subdirectory(server)
endif()
if(MINLPD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
