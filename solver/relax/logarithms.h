#pragma once

// Functions of two variables that hide in products with logarithms. Each is a perspective, and so convex or concave.

#include "solver/presolve/algebra.h"

namespace minlp {

/// (t - 1) / log t, which is 1 at 1. It is not registered.
const Function& LogMeanFunction();

/// The product `id`, with its (a - b) / log(a / b) written as b * LogMeanFunction(a / b), which has no pole where a
/// is b. Empty if it has no such factors.
std::optional<NodeId> WithLogMean(NodeId id, Algebra& algebra, Graph& graph);

/// The sum of `terms`, which is to be underestimated, with x log x - x log s as the convex x log(x / s). Empty if it
/// has no such pair.
std::optional<NodeId> WithRelativeEntropies(std::span<const Operand> terms, Algebra& algebra, Graph& graph);

/// 1 / `ratio`, if `ratio` is the affine `numerator` over something. The normal form may hide that in a partial
/// fraction.
std::optional<NodeId> InverseOfQuotient(NodeId ratio, NodeId numerator, Algebra& algebra, Graph& graph);

}  // namespace minlp
