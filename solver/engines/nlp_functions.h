#pragma once

#include "solver/expr/tape.h"
#include "solver/model/problem.h"

namespace minlp {

using Pattern = std::vector<std::pair<int, int>>;

/// A problem's objective and rows with their sparse derivatives, as a local solver asks for them. A derivative that
/// is not finite, as at the edge of a square root, is replaced by one that is.
class NlpFunctions {
 public:
  explicit NlpFunctions(const Problem& problem);

  /// False if the Hessian would take too long to be of use.
  bool HasHessian() const;
  /// The columns that something is divided by.
  std::vector<int> Divisors() const;
  const Pattern& JacobianPattern() const { return jacobian_; }
  /// The lower triangle.
  const Pattern& HessianPattern() { return tape_.HessianPattern(); }

  /// What follows is at the last point given here. Derivatives need `with_derivatives`.
  void MoveTo(std::span<const double> x, bool with_derivatives);
  double Objective() const;
  /// False if a row is undefined.
  bool Rows(std::span<double> values) const;
  void Gradient(std::span<double> gradient) const;
  void Jacobian(std::span<double> entries) const;
  void Hessian(double objective_weight, std::span<const double> duals, std::span<double> entries);

 private:
  double ValueOf(const Form& form, int& root) const;

  const Problem& problem_;
  Tape tape_;  // Its roots are the atoms of the objective, then of each row.
  Pattern jacobian_;
  std::vector<int> slots_;
  std::vector<double> x_, weights_;
};

}  // namespace minlp
