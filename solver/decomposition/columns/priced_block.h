// The pricing problem of one block: the least of its cost less the prices times its share of the linking rows.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "solver/presolve/components.h"
#include "solver/task/subproblem.h"

namespace minlp {

/// A point of a block: a column of the master.
struct BlockPoint {
  std::vector<double> x;
  double cost = 0;
  std::vector<LinearTerm> activities;  ///< In the linking rows.

  double ValueAt(std::span<const double> prices) const { return cost - Dot(activities, prices); }
};

class PricedBlock {
 public:
  /// The terms of one linking row that are in the block's columns.
  struct Share {
    int row;
    Form form;
  };

  struct Pricing {
    double bound = -kInfinity;       ///< Proved, however short the search was.
    std::vector<BlockPoint> points;  ///< Each is better than the one before.
  };

  /// `shares` are in the columns of `whole`.
  PricedBlock(const Problem& whole, Component part, std::span<const Share> shares);

  /// Its columns in the whole problem.
  const std::vector<int>& Columns() const { return columns_; }
  /// Nothing unless the block accepts `x`.
  std::optional<BlockPoint> PointAt(std::span<const double> x) const;
  /// The function to minimise at these prices. It is nowhere above the true one.
  Form ObjectiveAt(std::span<const double> prices) const;
  /// The checker of `goal` is set here.
  Pricing Price(Form objective, Goal goal, const Subproblems& subproblems) const;
  /// One of its objectives, in the columns and nodes of the whole problem.
  Form InWhole(Form objective) const;
  /// Whether the two have the same points, and the same terms in the same order.
  bool IsLike(const PricedBlock& other) const;

 private:
  std::vector<int> columns_;
  Problem problem_;
  std::vector<Share> shares_;
  std::vector<Interval> node_ranges_;
  std::map<NodeId, NodeId> atoms_in_whole_;
};

bool AreEqual(const Form& a, const Form& b);

}  // namespace minlp
