# Compiler settings shared by every target.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE)
  # Relative paths let checkouts in different folders share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${CCACHE})
endif()
find_program(MOLD mold)
# Debian 12's mold can loop for ever on the tests that are built for ThreadSanitizer.
if(MOLD AND NOT CMAKE_CXX_FLAGS_SANITIZE MATCHES "thread")
  add_link_options(-fuse-ld=mold)
endif()
# Each shared library that a program loads adds to its start, which is most of a small solve.
add_link_options(-Wl,--as-needed)

# Only the compiler of CI fails on a warning: a newer one's new warnings must not stop a user's build.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
  set(strict -Werror)
endif()
add_compile_options(-Wall -Wextra ${strict} -Wno-sign-compare -Wno-missing-field-initializers -fno-math-errno
                    -fno-trapping-math)
# The error bounds of solver/proof count one rounding for each operation, which a fused multiply-add would change.
add_compile_options(-ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 raises these inside the standard library's own strings and optionals.
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# minlp_library(NAME [USES targets...] [PRIVATE targets...]) makes minlp_NAME of the sources below the folder NAME.
function(minlp_library name)
  cmake_parse_arguments(ARG "" "" "USES;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(minlp_${name} STATIC ${sources})
  target_include_directories(minlp_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(minlp_${name} PUBLIC ${ARG_USES} PRIVATE ${ARG_PRIVATE})
  set_property(GLOBAL APPEND PROPERTY MINLP_LIBRARIES minlp_${name})
endfunction()
