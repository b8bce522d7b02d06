#pragma once

#include <map>
#include <string_view>

namespace minlp::server::dashboard {

/// Each file's content by its name. embed.cmake writes the definition.
const std::map<std::string_view, std::string_view>& EmbeddedFiles();

}  // namespace minlp::server::dashboard
