#include "solver/io/files.h"

#include <array>
#include <fstream>

#include "solver/model/model.h"

namespace minlp::io {
namespace {

[[noreturn]] void Fail(const char* action, const std::filesystem::path& path) {
  const std::string reason = std::generic_category().message(errno);
  throw InputError(std::string("cannot ") + action + " " + path.string() + ": " + reason);
}

}  // namespace

std::string ReadFile(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 16> chunk{};
  while (file) {
    file.read(chunk.data(), chunk.size());
    bytes.append(chunk.data(), file.gcount());
  }
  if (!file.eof()) Fail("read", path);
  return bytes;
}

void WriteFile(const std::filesystem::path& path, std::string_view bytes) {
  std::ofstream file(path, std::ios::binary);
  file << bytes;
  file.close();
  if (!file) Fail("write", path);
}

}  // namespace minlp::io
