#include "solver/io/write.h"

#include <google/protobuf/util/json_util.h>

#include "solver/io/files.h"
#include "solver/io/mod/writer.h"
#include "solver/io/model_proto.h"
#include "solver/io/nl/writer.h"
#include "solver/io/text.h"

namespace minlp {
namespace {

std::string WriteJson(const Model& model) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  options.always_print_primitive_fields = true;  // Otherwise a term of variable 0 would not show its variable.
  std::string text;
  const auto status = google::protobuf::util::MessageToJsonString(ToProto(model), &text, options);
  if (!status.ok()) throw InputError("the model cannot be written as JSON: " + std::string(status.message()));
  return text;
}

}  // namespace

Format FormatNamed(std::string_view extension) {
  const std::string name = io::Lowercase(extension);
  if (name == "json") return Format::kJson;
  if (name == "pb") return Format::kProtobuf;
  if (name == "nl") return Format::kNl;
  if (name == "mod") return Format::kMod;
  throw InputError("cannot write the format " + io::Quoted(extension) + ": choose json, pb, nl or mod");
}

std::string WriteModel(const Model& model, Format format) {
  if (format == Format::kJson) return WriteJson(model);
  if (format == Format::kProtobuf) return ToProto(model).SerializeAsString();
  return format == Format::kNl ? io::nl::Write(model).nl : io::mod::Write(model);
}

void WriteModelFile(const Model& model, Format format, const std::filesystem::path& path) {
  if (format != Format::kNl) return io::WriteFile(path, WriteModel(model, format));
  const io::nl::Files files = io::nl::Write(model);
  io::WriteFile(path, files.nl);
  if (io::Lowercase(path.extension().string()) != ".nl") return;
  io::WriteFile(std::filesystem::path(path).replace_extension(".col"), files.col);
  io::WriteFile(std::filesystem::path(path).replace_extension(".row"), files.row);
}

}  // namespace minlp
