#pragma once

#include <span>

#include "solver/model/problem.h"

namespace minlp {

/// `problem` with its objective and each row replaced by their tangents at `x`. A derivative that does not exist is
/// taken as 0.
Problem FirstOrderModel(const Problem& problem, std::span<const double> x);

/// The first-order model, with the Hessian of the Lagrangian for the rows' `duals` added to its objective.
Problem SecondOrderModel(const Problem& problem, std::span<const double> x, std::span<const double> duals);

}  // namespace minlp
