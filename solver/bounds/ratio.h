#pragma once

#include <optional>
#include <vector>

#include "solver/model/problem.h"

namespace minlp {

/// An objective that rises with a quotient N / D, whose D is positive. It is written as one, or it is a column z that
/// only a row z D = N holds back. No point has a quotient below t if N - t D is nowhere negative, and that is often
/// convex where the quotient is not.
class Ratio {
 public:
  static std::optional<Ratio> Of(const Problem& problem);

  /// The quotient at which the objective is about `value`.
  double LevelOf(double value) const { return (value - offset_.value) / scale_.value; }
  /// The problem in the same columns, with N - `level` D as its objective.
  Problem At(double level) const;
  /// What a `bound` on that problem proves of the objective.
  double BoundFrom(double level, double bound) const;
  /// The point of the problem that a point of that one stands for.
  std::vector<double> Completed(std::span<const double> x) const;

 private:
  explicit Ratio(Problem problem);

  bool FindInObjective();
  bool FindInRow();
  bool MakeDenominatorPositive();

  Problem problem_;  // Its objective is N.
  NodeId denominator_ = kNoNode;
  double least_denominator_ = 0;
  Rounded offset_, scale_ = Exact(1);  // The objective is at least offset + scale * N / D.
  std::optional<LinearTerm> own_;      // The column z, with the sign that makes it the quotient.
};

}  // namespace minlp
