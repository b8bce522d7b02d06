#pragma once

#include <array>

#include "solver/model/problem.h"

namespace minlp {

struct Factor {
  NodeId base;
  double exponent;
};

/// scale * the product of the factors
struct Monomial {
  double scale = 1;
  std::vector<Factor> factors;
};

/// Builds expressions in the normal form that structure detection relies on: sums are flat and hold no zero, products
/// are flat and hold each base once, and constants are pulled out into the weights of sums.
///
/// A rule may enlarge a function's domain, never shrink it. Points are checked on the original model.
class Algebra {
 public:
  /// The rules may use the bounds of `problem`, and build in `graph`.
  Algebra(const Problem& problem, Graph& graph) : problem_(problem), graph_(graph) {}

  NodeId Sum(std::span<const Operand> terms, double constant);
  NodeId Scale(double factor, NodeId id) { return Sum(std::array{Operand{id, factor}}, 0); }
  NodeId Product(std::span<const NodeId> factors);
  NodeId Product(Monomial monomial);
  NodeId Apply(const Function& function, NodeId argument, double parameter = 0);
  NodeId Power(NodeId base, NodeId exponent);

  /// `id` as a form, with its products multiplied out where that gives a tighter relaxation.
  Form Expand(NodeId id);

  Monomial Factorize(NodeId id) const;
  /// Encloses the node on the problem's box.
  Interval Range(NodeId id);
  std::span<const Interval> Ranges();
  bool IsAffine(NodeId id) const;
  bool IsBinary(NodeId id) const;
  bool Is(NodeId id, const Function& function) const { return graph_[id].function == &function; }
  /// The terms of a sum, or the node itself. The constant is added to `constant`.
  std::vector<Operand> TermsOf(NodeId id, double& constant) const;

 private:
  NodeId PowerOf(NodeId base, double exponent);
  void MergeExponentials(Monomial& monomial);
  NodeId AsPartialFraction(const Monomial& monomial);
  /// The atom rewritten as a sum, or kNoNode if it is best left whole.
  NodeId Distribute(NodeId atom);
  NodeId SplitLogarithm(NodeId argument);
  int FactorToDistributeOver(const Monomial& monomial) const;
  bool DividesBy(NodeId id, NodeId denominator) const;

  const Problem& problem_;
  Graph& graph_;
  std::vector<Interval> ranges_;
};

/// `problem` in normal form, with each old column replaced by a linear form in the columns of `target`. Takes the
/// columns and the box from `target`, and gives it a graph, rows and an objective.
void Normalize(const Problem& problem, std::span<const Form> replacements, Problem& target);

}  // namespace minlp
