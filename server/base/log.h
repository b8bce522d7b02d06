#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

// One record a line on standard error: a fixed message, and whatever varies as quoted fields.
namespace minlp::server {

using LogFields = std::initializer_list<std::pair<std::string_view, std::string_view>>;

/// `level` is debug, info, warning or error. Records are JSON objects if `json` is set.
void SetUpLog(const std::string& level, bool json);

void LogDebug(std::string_view message, LogFields fields = {});
void LogInfo(std::string_view message, LogFields fields = {});
void LogWarning(std::string_view message, LogFields fields = {});
void LogError(std::string_view message, LogFields fields = {});

}  // namespace minlp::server
