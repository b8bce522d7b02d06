find_package(fmt REQUIRED)

add_library(minlp_modeling STATIC cpp/modeling.cpp)
target_link_libraries(minlp_modeling PUBLIC minlp_model PRIVATE minlp_io)

# What minlp and minlp-remote share.
add_library(minlp_cli STATIC
  cli/ampl.cpp cli/command_line.cpp cli/display.cpp cli/format.cpp cli/interrupt.cpp cli/options_manual.cpp)
target_link_libraries(minlp_cli PUBLIC minlp_convert PRIVATE minlp_io fmt::fmt)
target_compile_definitions(minlp_cli PRIVATE MINLPD_VERSION="${PROJECT_VERSION}")
target_compile_options(minlp_cli PRIVATE -O1)

if(TARGET minlp_methods AND TARGET minlp_io)
add_executable(minlp cli/main.cpp cli/convert_command.cpp cli/local_solve.cpp)
target_link_libraries(minlp PRIVATE minlp_cli minlp_io minlp_methods)
endif()
