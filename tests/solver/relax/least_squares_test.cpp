#include <gtest/gtest.h>

#include "tests/solver/support/random_models.h"
#include "tests/solver/support/root_node.h"

namespace minlp::testing {
namespace {

using enum Technique;

/// A fit of three whole unknowns. An `exact` one has no residual, and so a singular form.
Model Fit(unsigned seed, double unit, bool exact) {
  Dice dice(seed);
  Builder b;
  const std::array x{b.Integer(-4, 4), b.Integer(-4, 4), b.Integer(0, 8)};
  Expr cost = 0;
  for (int k = 0; k < 20; ++k) {
    Expr residual = exact ? 0 : dice.Real(-3, 3);
    for (int j = 0; j < 3; ++j) residual = residual + dice.Real(-1, 1) * (x[j] - j);
    cost = cost + dice.Real(0.5, 2) * Square(unit * residual);
  }
  return b.Minimize(cost);
}

TEST(LeastSquares, HaveASquareForEachUnknownAndOneMore) {
  EXPECT_EQ(RootNode(Fit(0, 1, false), Only({kDisaggregation})).formulation.terms.size(), 4);
}

TEST(LeastSquares, KeepTheirOptimumAtOddScales) {
  for (int seed = 0; seed < Draws(16); ++seed) {
    SCOPED_TRACE(seed);
    const Model model = Fit(seed, std::array{0.013, 1.0, 37.0, 1.1e4}[seed % 4], seed / 4 % 2 == 1);
    const Result result = Solve(model, Only({kDisaggregation, kPropagation}));
    EXPECT_EQ(result.status, Status::kOptimal);
    ExpectAgreement(model, result, Enumerate(model));
  }
}

TEST(LeastSquares, ThatWereMultipliedOutAreCentred) {
  for (const double reach : {1e6, kInfinity}) {
    Builder b;
    const Expr x = b.Real(-reach, reach), y = b.Real(-reach, reach);
    b.Equal(x - y, 100004);
    b.AtMost(0, x + y);
    // (x - 300000.5)^2 + (y - 200000.5)^2
    const Model model = b.Minimize(Square(x) - 600001 * x + Square(y) - 400001 * y + 130000500000.5);
    RootNode root(model, Only({kDisaggregation, kSharedSquares}));
    for (const Term& term : root.formulation.terms) EXPECT_LT(term.arguments[0].offset, -2e5);
    const Result result = Solve(model, Only({kDisaggregation, kSharedSquares, kSubNlp}));
    EXPECT_LE(result.bound.value_or(kInfinity), 8);
    EXPECT_GT(result.bound.value_or(0), 7.9);
  }
}

}  // namespace
}  // namespace minlp::testing
