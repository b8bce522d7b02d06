#pragma once

#include <string_view>

#include "solver/model/model.h"

namespace minlp::io::osil {

/// Reads the Optimization Services instance language, as MINLPLib and GAMS write it. No entity is ever expanded.
Model Read(std::string_view text);

}  // namespace minlp::io::osil
