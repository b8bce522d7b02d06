#pragma once

#include "solver/presolve/algebra.h"
#include "solver/relax/squares.h"

namespace minlp {

/// Structure in the quadratic atoms of a sum that is to be underestimated.
class QuadraticForms {
 public:
  /// The `switched` columns are those whose own squares would get perspective cuts.
  QuadraticForms(Algebra& algebra, Graph& graph, std::vector<char> switched = {})
      : algebra_(algebra), graph_(graph), switched_(std::move(switched)) {}

  /// The same sum or, by rounding, a little less, with each convex block that has cross terms as squares of linear
  /// forms. Outer approximation then works on one dimension at a time, and converges far faster. Empty if nothing
  /// changed. If it `separates`, the switched columns get squares of their own where the form has room.
  std::optional<NodeId> AsSquares(std::span<const Operand> terms, bool separates = false);

  /// Whether squares have stood for a form that may not be convex itself: one of binaries whose diagonal was shifted,
  /// or one that they meet only within a margin.
  bool HasBent() const { return has_bent_; }

  /// sum of weight * argument^2 + constant <= first * second, with both of those never negative
  struct Cone {
    std::vector<Operand> squares;  ///< Each holds the argument, not its square.
    double constant = 0;
    NodeId first = kNoNode, second = kNoNode;
  };
  /// Reads `terms` + `constant` <= 0 as a cone, if it is one.
  std::optional<Cone> AsCone(std::span<const Operand> terms, double constant);
  /// Reads `id` as a sum of squares and a constant that is not negative.
  std::optional<Cone> AsSumOfSquares(NodeId id);

 private:
  bool IsSquare(NodeId id) const { return algebra_.Is(id, PowerFunction()) && graph_[id].value == 2; }
  /// The two affine factors of a quadratic atom.
  std::optional<std::pair<NodeId, NodeId>> FactorsOf(NodeId id) const;
  std::vector<std::vector<Operand>> Blocks(std::span<const Operand> terms, std::vector<Operand>& rest) const;
  /// Of a block of squares alone.
  std::optional<NodeId> FewerSquares(std::span<const Operand> block, std::span<const NodeId> variables);
  NodeId SumOf(const SumOfSquares& squares, std::span<const NodeId> variables, DecimalSum rest);
  std::optional<NodeId> FactorBlock(std::span<const Operand> block, bool separates);
  bool IsSwitched(NodeId id) const;
  /// Whether some of the block's variables are switched, and could gain a square of their own at a fair price.
  bool MaySeparate(std::span<const Operand> block, std::span<const NodeId> variables, bool is_squares) const;
  /// Moves squares of the switched variables from q to `rest`. False if there are none.
  bool Separate(std::span<const NodeId> variables, Symmetric<Rounded>& q, DecimalSum& rest);
  /// 1 or -1 if the node keeps that sign, otherwise 0.
  double SignOf(NodeId id);

  Algebra& algebra_;
  Graph& graph_;
  std::vector<char> switched_;
  bool has_bent_ = false;
};

}  // namespace minlp
