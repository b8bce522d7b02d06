# find_package(minlp) gives minlp::solver, minlp::io, minlp::modeling and minlp::client.
# The libraries are static, so a program links what they use.
include(CMakeFindDependencyMacro)
find_dependency(Eigen3 NO_MODULE)
find_dependency(PkgConfig)
find_dependency(Protobuf)
find_dependency(pugixml)
find_dependency(Threads)
find_dependency(ZLIB)
pkg_check_modules(BLISS REQUIRED QUIET IMPORTED_TARGET libbliss-cxx)
pkg_check_modules(CBC REQUIRED QUIET IMPORTED_TARGET cbc)
pkg_check_modules(GRPC REQUIRED QUIET IMPORTED_TARGET grpc++)
pkg_check_modules(IPOPT REQUIRED QUIET IMPORTED_TARGET ipopt)
include(${CMAKE_CURRENT_LIST_DIR}/minlp-targets.cmake)
