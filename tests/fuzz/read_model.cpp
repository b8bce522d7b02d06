// Whatever the bytes, each reader must give a model or an InputError. The seeds lead the fuzzer into every format.

#include <google/protobuf/stubs/logging.h>

#include "solver/io/read.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const google::protobuf::LogSilencer silence;
  try {
    minlp::ReadModel({data, size});
  } catch (const minlp::InputError&) {
    return 0;
  }
  return 0;
}
