#pragma once

#include <span>
#include <vector>

#include "solver/model/model.h"

namespace minlp {

/// The bounds of each column.
using Box = std::vector<Interval>;

inline double Dot(std::span<const LinearTerm> terms, std::span<const double> x) {
  double sum = 0;
  for (const LinearTerm& term : terms) sum += term.coefficient * x[term.variable];
  return sum;
}

/// Encloses the sum of the terms on `box`.
inline Interval Activity(std::span<const LinearTerm> terms, std::span<const Interval> box) {
  Interval sum = Interval::Point(0);
  for (const LinearTerm& term : terms) sum = sum + term.coefficient * box[term.variable];
  return sum;
}

/// Sorts by variable, adds up repeats, and drops what cancels to rounding noise.
void MergeTerms(std::vector<LinearTerm>& terms);

/// The sum of the terms lies in the range.
struct LinearRow {
  std::vector<LinearTerm> terms;
  Interval range;

  /// Positive if `x` is cut off.
  double Violation(std::span<const double> x) const {
    const double value = Dot(terms, x);
    return std::max(range.lo - value, value - range.hi);
  }
  double Norm() const;
};

}  // namespace minlp
