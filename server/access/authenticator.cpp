#include "server/access/authenticator.h"

#include <strings.h>
#include <sys/stat.h>

#include "server/base/crypto.h"
#include "server/base/error.h"
#include "server/base/log.h"

namespace minlp::server {

Authenticator::Authenticator(std::filesystem::path token_file, Metrics& metrics)
    : file_(std::move(token_file)), metrics_(metrics) {
  if (NeedsTokens()) ReadTokens(file_);
}

void Authenticator::Refresh() {
  struct stat file {};
  stat(file_.c_str(), &file);
  const std::array<std::int64_t, 4> stamp{static_cast<std::int64_t>(file.st_ino), file.st_size, file.st_ctim.tv_sec,
                                          file.st_ctim.tv_nsec};
  if (stamp == file_stamp_) return;
  callers_by_hash_.clear();
  try {
    for (TokenEntry& entry : ReadTokens(file_)) callers_by_hash_[entry.hash] = std::move(entry.caller);
    file_stamp_ = stamp;
  } catch (const std::exception& error) {
    file_stamp_ = {-1};
    LogError("nobody is let in until the token file is mended", {{"cause", error.what()}});
  }
}

Caller Authenticator::Authenticate(std::string_view authorization) {
  if (!NeedsTokens()) return {.is_admin = true};
  constexpr std::string_view kScheme = "Bearer ";
  const bool has_token =
      authorization.size() > kScheme.size() && strncasecmp(authorization.data(), kScheme.data(), kScheme.size()) == 0;
  if (has_token) {
    // Only hashes are compared, so the time taken tells nothing of a token.
    const std::string hash = Sha256(authorization.substr(kScheme.size()));
    const std::scoped_lock lock(mutex_);
    Refresh();
    if (const auto found = callers_by_hash_.find(hash); found != callers_by_hash_.end()) return found->second;
  }
  ++metrics_.refused_tokens;
  throw Error(Code::kUnauthenticated,
              has_token ? "the token is not valid" : "this server needs a token: send \"Authorization: Bearer TOKEN\"");
}

}  // namespace minlp::server
