// Whatever the bytes, the readers of NEOS's calls and jobs must give a value or an InputError.

#include "server/neos/job_document.h"
#include "server/neos/xml_rpc.h"
#include "solver/model/model.h"

namespace {

template <typename Parse>
void Try(Parse parse, std::string_view xml) {
  try {
    parse(xml);
  } catch (const minlp::InputError&) {
    return;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  Try(minlp::server::neos::ParseCall, {data, size});
  Try(minlp::server::neos::ParseJobDocument, {data, size});
  return 0;
}
