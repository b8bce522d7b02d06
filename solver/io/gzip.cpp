#include "solver/io/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <memory>

#include "solver/model/model.h"

namespace minlp::io {

std::string Gunzip(std::string_view bytes, std::size_t limit) {
  constexpr int kGzipWrapper = 16;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + kGzipWrapper) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = bytes.size();

  std::string unpacked;
  std::array<char, 1 << 16> chunk{};
  while (true) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError(std::string("the gzip data is damaged: ") +
                       (stream.msg != nullptr ? stream.msg : "it ends early"));
    }
    const std::size_t size = chunk.size() - stream.avail_out;
    if (unpacked.size() + size > limit) {
      throw InputError("the gzip data unpacks to more than " + std::to_string(limit >> 20) + " MiB");
    }
    unpacked.append(chunk.data(), size);
    if (status == Z_STREAM_END) {
      if (stream.avail_in == 0) return unpacked;
      inflateReset(&stream);  // Another member follows.
    }
  }
}

}  // namespace minlp::io
