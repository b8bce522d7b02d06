#pragma once

#include <string>

#include "solver/model/model.h"

namespace minlp::io::nl {

struct Files {
  std::string nl, col, row;
};

/// Writes text .nl, in the order that the format prescribes: nonlinear variables and constraints first.
Files Write(Model model);

}  // namespace minlp::io::nl
