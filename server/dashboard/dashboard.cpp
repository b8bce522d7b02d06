#include "server/dashboard/dashboard.h"

#include "server/dashboard/embedded.h"

namespace minlp::server::dashboard {
namespace {

/// The page loads nothing from elsewhere, runs no inline script, and cannot be framed.
constexpr const char* kPolicy = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const char* ContentType(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return name.ends_with(".json") ? "application/json" : "text/plain; charset=utf-8";
}

}  // namespace

std::optional<http::Response> StaticFile(const std::string& path) {
  if (!path.starts_with('/')) return std::nullopt;
  const auto file = EmbeddedFiles().find(path == "/" ? "index.html" : path.substr(1));
  if (file == EmbeddedFiles().end()) return std::nullopt;
  return http::Response{.content_type = ContentType(file->first),
                        .body = std::string(file->second),
                        .headers = {{"Content-Security-Policy", kPolicy}}};
}

}  // namespace minlp::server::dashboard
