#include "server/base/log.h"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "proto/text.h"

namespace minlp::server {
namespace {

bool as_json = false;

void Write(spdlog::level::level_enum level, std::string_view message, LogFields fields) {
  if (!spdlog::should_log(level)) return;
  std::string line = as_json ? "\"message\":" + JsonString(message) : std::string(message);
  for (const auto& [key, value] : fields) {
    line += as_json ? "," + JsonString(key) + ":" : " " + std::string(key) + "=";
    line += JsonString(value);
  }
  spdlog::default_logger_raw()->log(level, spdlog::string_view_t(line));
}

}  // namespace

void SetUpLog(const std::string& level, bool json) {
  as_json = json;
  spdlog::set_default_logger(spdlog::stderr_logger_mt("minlpd"));
  spdlog::set_level(spdlog::level::from_str(level));
  spdlog::set_pattern(json ? R"({"time":"%Y-%m-%dT%T.%eZ","level":"%l",%v})" : "%Y-%m-%dT%T.%eZ %l %v",
                      spdlog::pattern_time_type::utc);
}

void LogDebug(std::string_view message, LogFields fields) { Write(spdlog::level::debug, message, fields); }
void LogInfo(std::string_view message, LogFields fields) { Write(spdlog::level::info, message, fields); }
void LogWarning(std::string_view message, LogFields fields) { Write(spdlog::level::warn, message, fields); }
void LogError(std::string_view message, LogFields fields) { Write(spdlog::level::err, message, fields); }

}  // namespace minlp::server
