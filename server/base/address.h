#pragma once

#include <string>
#include <string_view>

namespace minlp::server {

struct Address {
  std::string host;  ///< An IPv6 address comes without its brackets.
  int port = 0;      ///< 0 asks for any free port.

  /// Throws std::invalid_argument unless `text` is HOST:PORT.
  static Address Parse(std::string_view text);

  std::string ToString() const;
};

/// True for "localhost" and for the numeric loopback addresses. Other names are not looked up: whoever owns one can
/// point it anywhere.
bool IsLoopback(const std::string& host);

/// Whether `host` is an IP address, and not a name.
bool IsNumeric(const std::string& host);

/// The host of "HOST", "HOST:PORT" or "SCHEME://HOST:PORT", in lower case.
std::string HostOf(std::string_view authority);

}  // namespace minlp::server
