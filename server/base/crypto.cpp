#include "server/base/crypto.h"

#include <fmt/format.h>
#include <openssl/rand.h>
#include <openssl/sha.h>

#include <array>
#include <stdexcept>

namespace minlp::server {

std::string RandomLetters(int count) {
  constexpr int kLetters = 26;
  std::string letters;
  while (std::ssize(letters) < count) {
    unsigned char byte = 0;
    if (RAND_bytes(&byte, 1) != 1) throw std::runtime_error("the system gives no random numbers");
    // The bytes past the last whole alphabet would favour the first letters.
    if (byte < 256 / kLetters * kLetters) letters += static_cast<char>('a' + byte % kLetters);
  }
  return letters;
}

std::string Sha256(std::string_view bytes) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

}  // namespace minlp::server
