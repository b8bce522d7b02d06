#pragma once

#include <optional>
#include <unordered_map>

#include "solver/expr/graph.h"
#include "solver/model/problem.h"
#include "solver/proof/linear_sum.h"

namespace minlp {

/// (x + b)^2 is (x + a)^2 plus a line. Where a variable has many such squares, as in its distances to fixed points, one
/// column and its tangents can serve them all.
class SharedSquares {
 public:
  /// A square is factor * base + slope * column + constant.
  struct Expansion {
    NodeId base;
    int column;
    Rounded factor, slope, constant;
  };

  SharedSquares() = default;
  explicit SharedSquares(const Problem& problem);

  /// A least-squares objective that was multiplied out has huge terms that cancel. Its squares get bases in `graph`
  /// that are 0 at their own minima.
  void CentreObjective(const Problem& problem, Graph& graph);

  bool IsEmpty() const { return expansions_.empty(); }
  /// None unless `id` is a square that leans on another one.
  std::optional<Expansion> Expand(NodeId id) const;

 private:
  std::unordered_map<NodeId, Expansion> expansions_;
};

}  // namespace minlp
