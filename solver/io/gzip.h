#pragma once

#include <string>
#include <string_view>

namespace minlp::io {

/// The most that a gzipped model may unpack to, since a small file can claim any size.
inline constexpr std::size_t kLargestUnpackedSize = std::size_t{256} << 20;

inline bool IsGzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

/// Throws InputError if the data is damaged or unpacks to more than `limit` bytes.
std::string Gunzip(std::string_view bytes, std::size_t limit = kLargestUnpackedSize);

}  // namespace minlp::io
