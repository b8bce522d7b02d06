#pragma once

#include <optional>
#include <string_view>

#include "solver/model/model.h"

namespace minlp::io {

/// Reads the Model message in protobuf's JSON.
Model ReadJson(std::string_view text);

/// Reads the Model message in protobuf's binary form. Gives nothing if `bytes` are not one.
std::optional<Model> ReadProtobuf(std::string_view bytes);

}  // namespace minlp::io
