# libFuzzer targets. scripts/fuzz builds them, with Clang.
set(neos ${PROJECT_SOURCE_DIR}/server/neos)
find_package(OpenSSL REQUIRED)
find_package(fmt REQUIRED)
find_package(pugixml REQUIRED)

add_executable(fuzz_read_model read_model.cpp)
target_link_libraries(fuzz_read_model PRIVATE minlp_io -fsanitize=fuzzer)

add_executable(fuzz_neos neos.cpp ${neos}/base64.cpp ${neos}/catalog.cpp ${neos}/job_document.cpp ${neos}/xml_rpc.cpp)
target_link_libraries(fuzz_neos PRIVATE minlp_convert minlp_io OpenSSL::Crypto fmt::fmt pugixml::pugixml -fsanitize=fuzzer)
