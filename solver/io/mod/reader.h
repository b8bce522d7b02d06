#pragma once

#include <string_view>

#include "solver/model/model.h"

namespace minlp::io::mod {

/// Reads the scalar part of the AMPL language: no sets, no indexing and no data sections.
Model Read(std::string_view text);

}  // namespace minlp::io::mod
