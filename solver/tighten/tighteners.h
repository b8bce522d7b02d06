#pragma once

// Range reduction from the LP. Each keeps every point of the node that beats the incumbent, and returns false if
// there is none.

#include "solver/tighten/workspace.h"

namespace minlp {

/// From the reduced costs of the last solve (Ryoo and Sahinidis, 1995).
bool TightenByMarginals(Workspace& work);

/// Minimises and maximises `columns` over the relaxation, for at most `budget` units of work. A bound that some LP
/// point already touches is skipped, and at the root each dual solution is kept as a row that propagates (Gleixner,
/// Berthold, Mueller and Weltge, 2017). Leaves the LP to be solved again.
bool TightenByOptimization(Workspace& work, std::span<const int> columns, double budget);

/// Bounds the free columns of a polynomial objective whose highest powers outgrow the rest. Interval arithmetic cannot,
/// since it meets infinity minus infinity.
bool TightenByGrowth(Workspace& work);

/// Keeps the last dual solution or Farkas ray as a row that propagates elsewhere in the tree, if it holds there.
void LearnFromDuals(Workspace& work, LpStatus status);

}  // namespace minlp
