#pragma once

#include "solver/expr/graph.h"

namespace minlp {

/// Encloses the first and the second derivative on `x`. Empty unless both are known to exist on all of it.
std::optional<std::pair<Interval, Interval>> DerivativesOn(const Function& function, Interval x, double p);

/// Encloses a node and its second derivatives on a box of its own variables, taken in rising order. Dense, so for few
/// variables. It copies what it needs of the graph.
class IntervalHessian {
 public:
  IntervalHessian(const Graph& graph, NodeId root);

  Interval Values(std::span<const Interval> box) const { return Ranges(box)[root_]; }
  /// Row by row. An entry is unbounded where the node is not known to be twice differentiable on the whole box.
  std::vector<Interval> Hessian(std::span<const Interval> box) const;

 private:
  std::vector<Interval> Ranges(std::span<const Interval> box) const;

  Graph graph_;
  NodeId root_;
};

}  // namespace minlp
