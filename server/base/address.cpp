#include "server/base/address.h"

#include <arpa/inet.h>

#include <charconv>
#include <stdexcept>

namespace minlp::server {

Address Address::Parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  Address address{HostOf(text), -1};
  if (colon != std::string_view::npos) {
    const char* end = text.data() + text.size();
    if (std::from_chars(text.data() + colon + 1, end, address.port).ptr != end) address.port = -1;
  }
  if (address.host.empty() || address.port < 0 || address.port > 65535 || text.find('/') != std::string_view::npos) {
    throw std::invalid_argument("\"" + std::string(text) + "\" is not HOST:PORT");
  }
  return address;
}

std::string Address::ToString() const {
  return (host.find(':') == std::string::npos ? host : "[" + host + "]") + ":" + std::to_string(port);
}

bool IsLoopback(const std::string& host) {
  in_addr version4{};
  in6_addr version6{};
  if (inet_pton(AF_INET, host.c_str(), &version4) == 1) return ntohl(version4.s_addr) >> 24 == IN_LOOPBACKNET;
  if (inet_pton(AF_INET6, host.c_str(), &version6) == 1) return IN6_IS_ADDR_LOOPBACK(&version6);
  return host == "localhost";
}

bool IsNumeric(const std::string& host) {
  in6_addr address{};
  return inet_pton(AF_INET, host.c_str(), &address) == 1 || inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

std::string HostOf(std::string_view authority) {
  if (const std::size_t scheme = authority.find("://"); scheme != std::string_view::npos) {
    authority.remove_prefix(scheme + 3);
  }
  std::string host(authority.starts_with('[') ? authority.substr(1, authority.find(']') - 1)
                                              : authority.substr(0, authority.find_first_of(":/")));
  for (char& c : host) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return host;
}

}  // namespace minlp::server
