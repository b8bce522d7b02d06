#pragma once

#include <string_view>

#include "solver/model/model.h"

namespace minlp::io::mps {

/// Whether `text` starts as an MPS file does.
bool Matches(std::string_view text);

/// Reads free or fixed MPS, with the quadratic and SOS sections of CPLEX and Gurobi.
Model Read(std::string_view text);

}  // namespace minlp::io::mps
