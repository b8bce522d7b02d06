#pragma once

#include <string_view>

#include "solver/model/model.h"

namespace minlp::io::lp {

/// Whether `text` starts as an LP file does.
bool Matches(std::string_view text);

/// Reads the LP format of CPLEX and Gurobi, with quadratic terms. Variables are in the order of their first use.
Model Read(std::string_view text);

}  // namespace minlp::io::lp
