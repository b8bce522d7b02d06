#include "solver/model/linear_row.h"

namespace minlp {

void MergeTerms(std::vector<LinearTerm>& terms) {
  std::ranges::sort(terms, {}, &LinearTerm::variable);
  std::size_t kept = 0;
  for (std::size_t k = 0; k < terms.size();) {
    LinearTerm sum{terms[k].variable, 0};
    double largest = 0;
    for (; k < terms.size() && terms[k].variable == sum.variable; ++k) {
      sum.coefficient += terms[k].coefficient;
      largest = std::max(largest, std::abs(terms[k].coefficient));
    }
    if (!(std::abs(sum.coefficient) <= 1e-14 * largest) || std::isinf(largest)) terms[kept++] = sum;
  }
  terms.resize(kept);
}

double LinearRow::Norm() const {
  double squares = 0;
  for (const LinearTerm& term : terms) squares += term.coefficient * term.coefficient;
  return std::sqrt(squares);
}

}  // namespace minlp
