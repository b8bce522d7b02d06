#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace minlp::io {

/// Both throw InputError with the path and the system's reason.
std::string ReadFile(const std::filesystem::path& path);
void WriteFile(const std::filesystem::path& path, std::string_view bytes);

}  // namespace minlp::io
