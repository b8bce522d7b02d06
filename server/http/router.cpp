#include "server/http/router.h"

#include "server/dashboard/dashboard.h"
#include "server/http/prometheus.h"
#include "server/http/rest.h"
#include "server/neos/neos.h"

namespace minlp::server::http {
namespace {

bool IsPreflight(const Request& request) { return request.method == "OPTIONS"; }

bool IsRest(const Request& request) { return request.path.starts_with("/v1/"); }

Response Text(std::string text) { return {.content_type = "text/plain; charset=utf-8", .body = std::move(text)}; }

}  // namespace

std::optional<Response> Router::Screen(const Request& head) {
  origins_.Check(head);
  if (IsRest(head) && !IsPreflight(head)) authenticator_.Authenticate(head.Header("authorization"));
  if (neos::IsNeosCall(head)) authenticator_.Authenticate(neos::BearerOf(head));
  // Answered here, since the executor may be stuck on the store, which is no reason to have this process restarted.
  if (head.method == "GET" && head.path == "/healthz") return Text("ok\n");
  return std::nullopt;
}

Response Router::Answer(Request request) {
  if (IsPreflight(request)) return {};
  if (IsRest(request)) {
    const Caller caller = authenticator_.Authenticate(request.Header("authorization"));
    return AnswerRest(jobs_, caller, std::move(request));
  }
  if (neos::IsNeosCall(request)) {
    const Caller caller = authenticator_.Authenticate(neos::BearerOf(request));
    return neos::AnswerNeos(jobs_, store_, caller, std::move(request));
  }
  if (request.method != "GET") throw NoSuchRoute(request);
  if (std::optional<Response> file = dashboard::StaticFile(request.path)) return std::move(*file);
  if (request.path == "/readyz") {
    jobs_.CheckReady();
    return Text("ok\n");
  }
  if (request.path == "/metrics") {
    authenticator_.Authenticate(request.Header("authorization"));
    return {.content_type = "text/plain; version=0.0.4", .body = PrometheusText(metrics_, store_)};
  }
  throw NoSuchRoute(request);
}

Pairs Router::CommonHeaders(const Request& head) {
  Pairs headers = origins_.CorsHeaders(head);
  headers.emplace_back("Cache-Control", "no-store");
  headers.emplace_back("X-Content-Type-Options", "nosniff");
  return headers;
}

}  // namespace minlp::server::http
