find_package(fmt REQUIRED)

# What minlp and minlp-remote share.
add_library(minlp_cli STATIC cli/command_line.cpp cli/display.cpp cli/format.cpp cli/interrupt.cpp cli/options_manual.cpp)
target_link_libraries(minlp_cli PUBLIC minlp_convert PRIVATE fmt::fmt)
target_compile_definitions(minlp_cli PRIVATE MINLPD_VERSION="${PROJECT_VERSION}")
target_compile_options(minlp_cli PRIVATE -O1)

if(TARGET minlp_methods AND TARGET minlp_io)
add_executable(minlp cli/main.cpp cli/local_solve.cpp)
target_link_libraries(minlp PRIVATE minlp_cli minlp_io minlp_methods)
endif()
