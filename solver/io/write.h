#pragma once

#include <filesystem>
#include <string>

#include "solver/model/model.h"

namespace minlp {

enum class Format { kJson, kProtobuf, kNl, kMod };

/// The format of an extension without its dot: "json", "pb", "nl" or "mod". Throws InputError for any other.
Format FormatNamed(std::string_view extension);

/// The bytes of a valid model. JSON and protobuf keep everything. An .nl file has its own order of variables and no
/// names, and .nl and .mod may need extra variables. Throws InputError for what the format cannot express.
std::string WriteModel(const Model& model, Format format);

/// The same, into a file. An .nl file gets its names in .col and .row files beside it.
void WriteModelFile(const Model& model, Format format, const std::filesystem::path& path);

}  // namespace minlp
