#pragma once

#include <array>
#include <optional>
#include <vector>

#include "solver/model/problem.h"

namespace minlp {

inline constexpr int kHighestDegree = 4;

/// A weighted product of factors, which are numbered from 1. They stand in falling order, filled up with 0.
struct PolynomialTerm {
  using Factors = std::array<int, kHighestDegree>;

  int Degree() const { return static_cast<int>(std::ranges::find(factors, 0) - factors.begin()); }

  Factors factors{};
  Rounded weight;
};

using PolynomialTerms = std::vector<PolynomialTerm>;

/// Sorts the terms, and adds up those with the same factors.
void MergePolynomial(PolynomialTerms& terms);

/// The form multiplied out, without its margin. Factor j + 1 is column j, and a binary is its own square. Empty unless
/// it is a polynomial of at most kHighestDegree, and the `allowance` of terms lasts, which it uses up.
std::optional<PolynomialTerms> AsPolynomial(const Problem& problem, const Form& form, std::ptrdiff_t& allowance);

}  // namespace minlp
