#pragma once

#include <string>

namespace minlp::server {

/// A certificate chain and its private key, as PEM text.
struct TlsIdentity {
  std::string certificate;
  std::string key;
};

}  // namespace minlp::server
