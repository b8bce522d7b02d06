find_package(Boost 1.74 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(minlp_control STATIC ${sources})
target_link_libraries(minlp_control PUBLIC minlp_presolve PRIVATE $<BUILD_INTERFACE:Boost::headers>)
set_property(GLOBAL APPEND PROPERTY MINLP_LIBRARIES minlp_control)
# Solve hands control problems on to this library.
target_link_libraries(minlp_methods PUBLIC minlp_control)
