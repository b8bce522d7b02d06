// Branching candidates: fractional integers, spatial splits by violation transfer, and SOS branching (Beale and Tomlin,
// 1970). The two parts of a split cover the node, so no choice here can lose a point.
#pragma once

#include "solver/node/workspace.h"

namespace minlp {

/// One part of a split.
struct Branch {
  int column = -1;
  bool up = false, spatial = false;
  Interval range;
  double distance = 0;
};

/// A way to split the range of one column. Index 0 is the lower part, 1 the upper.
struct Split {
  int column = -1;
  std::array<Interval, 2> parts;
  /// How far each part moves the relaxed point, or how much violation it removes. Pseudocosts are per unit of this.
  std::array<double, 2> distances{};
  bool spatial = false;

  Branch Part(int part) const { return {column, part == 1, spatial, parts[part], distances[part]}; }
};

/// Splits of the fractional integer columns that have the highest priority.
std::vector<Split> IntegerSplits(const Workspace& work, std::span<const double> x);

/// Splits of the arguments of the terms that `x` violates. Each term's violation is weighted by the LP's price for it,
/// and handed to its arguments (violation transfer; Tawarmalani and Sahinidis, 2004). Convex terms count only with
/// `of_convex_terms`, for when their estimators have stalled.
std::vector<Split> SpatialSplits(const Workspace& work, std::span<const double> x, bool of_convex_terms);

/// For a node whose LP says nothing: an integer column that is not fixed, or else the widest argument of a term.
std::optional<Split> AnySplit(const Workspace& work, std::span<const double> x, bool integers_only);

/// The columns to fix at zero in each of two children, so that neither holds `x`.
std::array<std::vector<BoundChange>, 2> SplitSet(const OrderedSet& set, std::span<const double> x);

/// On an integer that is integral at `x` only within the tolerance, if one is. A large M can make much of that.
std::optional<Split> NearlyIntegralSplit(const Workspace& work, std::span<const double> x);

}  // namespace minlp
