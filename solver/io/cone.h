#pragma once

#include <span>

#include "solver/model/model.h"

namespace minlp::io {

/// Adds the rows of a second-order cone, in the forms that the engine recognises. One limit makes a plain cone, and two
/// a rotated one. Throws InputError, with the cause alone, if there is no term or a body is not affine.
void AddCone(const std::string& name, std::span<const Body> terms, std::span<const Body> limits, Model& model);

}  // namespace minlp::io
