#include "server/http/origins.h"

#include <algorithm>

#include "server/base/address.h"

namespace minlp::server::http {
namespace {

bool Contains(const std::vector<std::string>& list, const std::string& item) {
  return std::ranges::find(list, item) != list.end();
}

}  // namespace

void OriginPolicy::Check(const Request& head) const {
  // A page can point its own name at this machine, and is then of the same origin. Only the Host gives it away.
  const std::string authority = head.Header("host");
  const std::string host = HostOf(authority);
  if (check_host && !authority.empty() && host != "localhost" && !IsNumeric(host) && !Contains(hosts, host)) {
    throw Error(Code::kPermissionDenied, "this server does not go by the name " + host + "; see --allow-host");
  }
  const std::string origin = head.Header("origin");
  if (origin.empty() || origin == "http://" + authority || origin == "https://" + authority) return;
  if (Contains(origins, origin)) return;
  throw Error(Code::kPermissionDenied, "pages from " + origin + " may not call this server; see --allow-origin");
}

Pairs OriginPolicy::CorsHeaders(const Request& head) const {
  const std::string origin = head.Header("origin");
  if (!Contains(origins, origin)) return {};
  return {
      {"Access-Control-Allow-Origin", origin},
      {"Access-Control-Allow-Methods", "GET, POST, DELETE"},
      {"Access-Control-Allow-Headers", "Authorization, Content-Type, Content-Encoding, Idempotency-Key, Last-Event-ID"},
      {"Access-Control-Max-Age", "600"}};
}

}  // namespace minlp::server::http
