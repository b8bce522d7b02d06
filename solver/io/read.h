#pragma once

#include <filesystem>
#include <string_view>

#include "solver/model/model.h"

namespace minlp {

/// Reads a model in any supported format, gzipped or not, which it finds from the content. The model is valid.
/// Throws InputError with the place and the cause.
Model ReadModel(std::string_view bytes);

/// The same for a file, whose path leads any error. An .nl file takes names from .col and .row files beside it.
Model ReadModelFile(const std::filesystem::path& path);

}  // namespace minlp
