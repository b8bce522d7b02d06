#pragma once

#include "solver/io/osil/element.h"
#include "solver/model/model.h"

namespace minlp::io::osil {

/// Adds the expression tree under `root` to the model's graph. It does not recurse, so any depth is safe.
NodeId ReadExpression(const Element& root, Model& model);

}  // namespace minlp::io::osil
