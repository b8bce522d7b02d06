find_package(Boost 1.74 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(minlp_io STATIC ${sources})
target_link_libraries(minlp_io
  PUBLIC minlp_model minlp_proto
  PRIVATE pugixml::pugixml ZLIB::ZLIB $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
set_property(GLOBAL APPEND PROPERTY MINLP_LIBRARIES minlp_io)
set_source_files_properties(nl/solution.cpp PROPERTIES COMPILE_DEFINITIONS MINLPD_VERSION="${PROJECT_VERSION}")
