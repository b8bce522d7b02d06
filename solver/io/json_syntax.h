#pragma once

#include <string_view>

namespace minlp::io {

/// Throws InputError unless `text` is one JSON value in which no object repeats a key. Protobuf's parser gives no
/// line for a syntax error, and merges repeated keys without a word.
void CheckJsonSyntax(std::string_view text);

}  // namespace minlp::io
