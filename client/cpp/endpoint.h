#pragma once

#include <string>

namespace minlp {

/// Where a server is, and how to be let in.
struct Endpoint {
  std::string address = "127.0.0.1:50051";  ///< HOST:PORT of its gRPC port.
  std::string token;                        ///< Empty if the server has no tokens.
  bool tls = false;
  std::string ca_file;  ///< A PEM certificate to trust instead of the system's. Implies `tls`.
};

}  // namespace minlp
