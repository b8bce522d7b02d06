#include "solver/io/read.h"

#include <algorithm>

#include "solver/io/encoding.h"
#include "solver/io/files.h"
#include "solver/io/gzip.h"
#include "solver/io/lp/reader.h"
#include "solver/io/mod/reader.h"
#include "solver/io/mps/reader.h"
#include "solver/io/nl/header.h"
#include "solver/io/nl/reader.h"
#include "solver/io/osil/reader.h"
#include "solver/io/proto_reader.h"
#include "solver/io/text.h"

namespace minlp {
namespace io {
namespace {

constexpr std::string_view kFormats = "AMPL .nl or scalar .mod, MPS, LP, OSiL, JSON or protobuf, each plain or gzipped";

bool HasControlBytes(std::string_view bytes) {
  return std::ranges::any_of(bytes, [](char c) { return c >= 0 && c < ' ' && !IsSpace(c); });
}

Model ReadText(std::string_view text) {
  const std::string_view content = Trim(text);
  if (content.empty()) throw InputError("the model is empty");
  if (content.starts_with('{')) return ReadJson(text);
  if (content.starts_with('<')) return osil::Read(text);
  if (nl::IsTextNl(content)) return nl::Read(text);
  if (mps::Matches(content)) return mps::Read(text);
  if (lp::Matches(content)) return lp::Read(text);
  if (HasControlBytes(content.substr(0, 64)) ||
      (content.find(';') == std::string_view::npos && !content.starts_with("var "))) {
    FailAt(text, content,
           "no known model format starts with " + Quoted(content.substr(0, content.find('\n'))) + "; give " +
               std::string(kFormats));
  }
  return mod::Read(text);
}

Model ReadUnpacked(std::string_view bytes) {
  // The tag of a variable is a control byte, so plain text never gets as far as the protobuf parser.
  if (HasControlBytes(bytes)) {
    if (nl::IsBinaryNl(bytes)) return nl::Read(bytes);
    if (std::optional<Model> model = ReadProtobuf(bytes)) return std::move(*model);
  }
  return ReadText(DecodeText(bytes));
}

/// Gives the file's bytes to `read`, and puts the path before an error.
template <typename Read>
auto FromFile(const std::filesystem::path& path, Read read) {
  const std::string bytes = ReadFile(path);
  try {
    return read(bytes);
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + error.what());
  }
}

void AddNames(std::filesystem::path path, Model& model) {
  for (const auto& [extension, name] : {std::pair{".col", &nl::NameVariables}, std::pair{".row", &nl::NameRows}}) {
    if (!std::filesystem::exists(path.replace_extension(extension))) continue;
    FromFile(path, [&model, name = name](std::string_view bytes) { name(DecodeText(bytes), model); });
  }
}

}  // namespace
}  // namespace io

Model ReadModel(std::string_view bytes) {
  Model model = io::IsGzip(bytes) ? io::ReadUnpacked(io::Gunzip(bytes)) : io::ReadUnpacked(bytes);
  Validate(model);
  return model;
}

Model ReadModelFile(const std::filesystem::path& path) {
  Model model = io::FromFile(path, ReadModel);
  const std::filesystem::path plain = path.extension() == ".gz" ? path.parent_path() / path.stem() : path;
  if (io::Lowercase(plain.extension().string()) == ".nl") io::AddNames(plain, model);
  if (model.name.empty() && io::IsUtf8(plain.stem().string())) model.name = plain.stem().string();
  return model;
}

}  // namespace minlp
