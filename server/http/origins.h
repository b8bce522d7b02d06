#pragma once

#include "server/http/message.h"

namespace minlp::server::http {

/// Keeps a web page elsewhere from using the server through its visitor's browser.
struct OriginPolicy {
  std::vector<std::string> origins;  ///< Pages that may call, as in "https://example.org", besides the server's own.
  std::vector<std::string> hosts;    ///< Names that the server goes by, besides localhost and IP addresses.
  bool check_host = true;            ///< Needless where every call needs a token.

  /// Throws Error if the request comes from a page that may not call.
  void Check(const Request& head) const;

  /// What lets an allowed page read the response.
  Pairs CorsHeaders(const Request& head) const;
};

}  // namespace minlp::server::http
