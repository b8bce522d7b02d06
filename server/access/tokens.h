#pragma once

#include <filesystem>
#include <istream>
#include <string>
#include <string_view>
#include <vector>

// A token file has one line for each token: the user's name, "user" or "admin", and the token's SHA-256.
namespace minlp::server {

/// Who is calling.
struct Caller {
  std::string name;
  bool is_admin = false;  ///< May see and change every user's jobs.
};

struct TokenEntry {
  Caller caller;
  std::string hash;
};

bool IsUserName(std::string_view name);

/// Throws if the file cannot be read, or naming the line that is wrong.
std::vector<TokenEntry> ReadTokens(const std::filesystem::path& file);
/// The same for the text of a file, which an error calls `source`.
std::vector<TokenEntry> ParseTokens(std::istream& in, const std::string& source);

/// Adds a token for `caller`, who may have others, and returns it. Only its hash is kept.
std::string CreateToken(const std::filesystem::path& file, const Caller& caller);

/// Removes all of a user's tokens. Throws if there are none.
void RevokeTokens(const std::filesystem::path& file, const std::string& name);

}  // namespace minlp::server
