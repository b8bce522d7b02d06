#pragma once

#include "solver/proof/dual_bound.h"

namespace minlp {

/// The weights of the rows that come nearest to proving the program's point optimal, by one sparse least-squares solve.
/// They make small each product of a row's weight and its slack, and of a column's reduced cost and its `room`. Empty
/// if the factorisation would take many seconds, or fails.
std::vector<double> EstimateDuals(const DualBound::Program& program, std::span<const double> room);

}  // namespace minlp
