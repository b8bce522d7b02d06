#pragma once

#include <optional>

#include "server/http/message.h"

namespace minlp::server::dashboard {

/// The file at `path` among those built into the program: the dashboard, its examples and the OpenAPI document.
std::optional<http::Response> StaticFile(const std::string& path);

}  // namespace minlp::server::dashboard
