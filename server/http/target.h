#pragma once

#include <string_view>

#include "server/http/message.h"

namespace minlp::server::http {

/// Fills in the path and the query of `request` from the target of its first line. Throws Error if that is no URL.
void ParseTarget(std::string_view target, Request& request);

}  // namespace minlp::server::http
