#pragma once

#include <string>
#include <string_view>

namespace minlp::server {

/// Lower-case letters from a secure generator, each worth 4.7 bits.
std::string RandomLetters(int count);

/// In hexadecimal.
std::string Sha256(std::string_view bytes);

}  // namespace minlp::server
