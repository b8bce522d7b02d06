#include "server/access/tokens.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <algorithm>
#include <fstream>
#include <functional>
#include <sstream>

#include "server/base/crypto.h"
#include "server/base/descriptor.h"

namespace minlp::server {
namespace {

namespace fs = std::filesystem;

/// Replaces the file in one step, so that a running server never reads half of it.
void Edit(const fs::path& file, const std::function<void(std::vector<TokenEntry>&)>& change) {
  const auto require = [&](bool done) {
    if (!done) throw std::system_error(errno, std::generic_category(), "cannot write " + file.string());
  };
  const Descriptor folder(open(fs::absolute(file).parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  require(folder.get() >= 0 && flock(folder.get(), LOCK_EX) == 0);
  struct stat old {};
  const bool exists = stat(file.c_str(), &old) == 0;
  std::vector<TokenEntry> entries = exists ? ReadTokens(file) : std::vector<TokenEntry>();
  change(entries);

  std::string text;
  for (const auto& [caller, hash] : entries)
    text += caller.name + (caller.is_admin ? " admin " : " user ") + hash + "\n";
  std::string draft = file.string() + ".XXXXXX";
  const Descriptor out(mkstemp(draft.data()));
  require(out.get() >= 0 && write(out.get(), text.data(), text.size()) == std::ssize(text));
  if (exists) {  // The server may run as another user, and must still be able to read it.
    require(fchmod(out.get(), old.st_mode) == 0);
    require(geteuid() != 0 || fchown(out.get(), old.st_uid, old.st_gid) == 0);
  }
  require(fsync(out.get()) == 0 && rename(draft.c_str(), file.c_str()) == 0 && fsync(folder.get()) == 0);
}

}  // namespace

bool IsUserName(std::string_view name) {
  const auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '.' || c == '_' || c == '-' || c == '@';
  };
  return !name.empty() && name.size() <= 64 && std::ranges::all_of(name, allowed);
}

std::vector<TokenEntry> ReadTokens(const fs::path& file) {
  std::ifstream in(file);
  if (!in || fs::is_directory(file)) {
    throw std::runtime_error("cannot read the token file " + file.string() + "; `minlpd token create` makes one");
  }
  return ParseTokens(in, file.string());
}

std::vector<TokenEntry> ParseTokens(std::istream& in, const std::string& source) {
  std::vector<TokenEntry> entries;
  std::string line;
  for (int number = 1; std::getline(in, line); ++number) {
    TokenEntry entry;
    std::string role;
    std::istringstream(line) >> entry.caller.name >> role >> entry.hash;
    if (entry.caller.name.empty()) continue;
    if (!IsUserName(entry.caller.name) || (role != "user" && role != "admin") || entry.hash.size() != 64) {
      throw std::runtime_error(source + ":" + std::to_string(number) + ": expected NAME, user or admin, and a hash");
    }
    entry.caller.is_admin = role == "admin";
    entries.push_back(std::move(entry));
  }
  return entries;
}

std::string CreateToken(const fs::path& file, const Caller& caller) {
  if (!IsUserName(caller.name)) throw std::runtime_error("a user's name is 1 to 64 letters, digits and . _ - @");
  std::string token = "minlp_" + RandomLetters(40);
  Edit(file, [&](std::vector<TokenEntry>& entries) { entries.push_back({caller, Sha256(token)}); });
  return token;
}

void RevokeTokens(const fs::path& file, const std::string& name) {
  Edit(file, [&](std::vector<TokenEntry>& entries) {
    if (std::erase_if(entries, [&](const TokenEntry& entry) { return entry.caller.name == name; }) > 0) return;
    throw std::runtime_error(file.string() + " has no token for " + name);
  });
}

}  // namespace minlp::server
