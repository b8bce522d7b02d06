#include <gtest/gtest.h>

#include "tests/solver/support/examples.h"
#include "tests/solver/support/root_node.h"

namespace minlp::testing {
namespace {

bool IsProvedConvex(Expr (*body)(Expr x, Expr y, Expr on)) {
  Builder b;
  const Expr x = b.Real(0.5, 4), y = b.Real(0.5, 4), on = b.Binary();
  b.AtMost(body(x, y, on), 1.5);
  return RootNode(b.Minimize(x - y), Only({Technique::kDisaggregation})).formulation.IsConvex();
}

TEST(Convexity, IsProvedForTheUsualForms) {
  EXPECT_TRUE(IsProvedConvex([](Expr x, Expr y, Expr) { return Call("exp", Square(x - y)) - Call("log", x + y); }));
  EXPECT_TRUE(IsProvedConvex([](Expr x, Expr y, Expr) { return x * x - 1.9 * (x * y) + y * y; }));
  EXPECT_TRUE(IsProvedConvex([](Expr x, Expr y, Expr) { return Pow(Square(x - 1) + Square(y - x), 0.5); }));
  EXPECT_TRUE(IsProvedConvex([](Expr x, Expr y, Expr) { return 1 / (x * Pow(y, 0.3)) - Pow(x, 0.4) * Pow(y, 0.5); }));
  EXPECT_TRUE(IsProvedConvex([](Expr x, Expr y, Expr) { return Square(x) / y + x * Call("log", x); }));
  EXPECT_TRUE(IsProvedConvex([](Expr x, Expr y, Expr) { return Call("log", Call("exp", x) + Call("exp", 0 - y)); }));
  EXPECT_TRUE(IsProvedConvex([](Expr x, Expr y, Expr) { return 4 - x * y; }));
  EXPECT_TRUE(IsProvedConvex([](Expr x, Expr y, Expr on) {
    const Expr s = 0.999 * on + 0.001;
    return s * (y / s - Call("log", 1 + x / s));
  }));
}

TEST(Convexity, IsNotClaimedForTheirNeighbours) {
  EXPECT_FALSE(IsProvedConvex([](Expr x, Expr y, Expr) { return x * x - 2.1 * (x * y) + y * y + x; }));
  EXPECT_FALSE(IsProvedConvex([](Expr x, Expr y, Expr) { return 3 - Pow(x, 0.6) * Pow(y, 0.5) + x; }));
  EXPECT_FALSE(IsProvedConvex([](Expr x, Expr y, Expr) { return x / y + x; }));
  EXPECT_FALSE(IsProvedConvex([](Expr x, Expr y, Expr) { return Call("exp", 0 - Square(x - y)) + x; }));
  EXPECT_FALSE(IsProvedConvex([](Expr x, Expr y, Expr) { return x * y; }));
}

// An overestimate of |z| on a range that ends at zero once had the slope of the other side.
TEST(LongProduct, ThatMustReachAConstantTakesFewNodes) {
  Builder b;
  Expr product = 1, cost = 0;
  for (int k = 0; k < 30; ++k) {
    const Expr x = k % 2 == 0 ? b.Integer(1, 9) : b.Real(0.01, 9);
    product = product * Pow(x, 0.05);
    cost = cost + x;
  }
  b.AtMost(-0.5 * product, -4);
  const Model model = b.Minimize(cost);
  const Result result = Solve(model, With({{"node_limit", "100"}}));
  ExpectOptimal(model, result, 120);
  EXPECT_EQ(result.convexity, Convexity::kProved);
}

TEST(Maximum, IsBoundedAboveWhereOneOperandAlwaysWins) {
  Builder b;
  const Expr n = b.Integer(0, 1), x = b.Real(1, 4);
  const Model model = b.Minimize(0.75 * x - 2.25 * n - 2 * Max(0.5 * n, 2.25 * x - 1.75));
  ExpectOptimal(model, Solve(model), -13.75);
  const std::optional<Line> over = AbsFunction().Estimator(kOver, {-2, 0}, 0, 0);
  EXPECT_GE(over.value_or(Line{}).At(-2), 2 - 1e-12);
}

TEST(Ceiling, IsNotRaisedByRoundingErrorsInItsArgument) {
  Builder b;
  const Expr n = b.Integer(-1, 1), x = b.Real(0, 3), y = b.Real(1, 6);
  b.Within(7, 3.75 * x + 2.75 * y, 10.8);
  const Expr steps = Call("ceil", Max(2.5 - 0.5 * n, -2.5 - 0.5 * y - 1.25 * n));
  const Model model = b.Maximize(3 * Call("entropy", x * (0.75 * y - 2.75 * x)) - 2.75 * n - 0.75 * steps);
  ExpectOptimal(model, Solve(model), 0.5 + 3 / std::exp(1));
  EXPECT_EQ(FindFunction("ceil")->Image(Interval::Point(3 + 4e-15), 0).lo, 3);
}

class EverySandwichRule : public ::testing::TestWithParam<const char*> {};

TEST_P(EverySandwichRule, HasAnErrorThatFallsQuadratically) {
  const auto error = [](int pieces) {
    const std::vector<double> points =
        SandwichPoints(ExpFunction(), 0, {-1, 2}, pieces + 1, Chosen<TangentRule>(GetParam()));
    double worst = 0;
    for (int step = 0; step <= 3000; ++step) {
      const double x = -1 + 0.001 * step;
      double highest = -kInfinity;
      for (const double at : points) highest = std::max(highest, std::exp(at) * (1 + x - at));
      worst = std::max(worst, std::exp(x) - highest);
    }
    return worst;
  };
  // Eight times the pieces should give a 64th of the error; bisection may lag by one halving.
  EXPECT_LT(error(64), error(8) / 25);
}

INSTANTIATE_TEST_SUITE_P(Rules, EverySandwichRule,
                         ::testing::Values("maximum-error", "interval-bisection", "slope-bisection", "angle-bisection",
                                           "chord", "projective-error"));

// Each pair's cost is least, at -1, in a corner, and its envelopes say so.
TEST(Seeds, WaitForAViolationWhereTermsAreMany) {
  for (const int pairs : {10, 1200}) {
    Builder b;
    Expr cost = 0;
    for (int k = 0; k < pairs; ++k) {
      const Expr x = b.Real(0, 2), y = b.Real(0, 1);
      cost = cost + x * y - 0.5 * x - 0.5 * y;
    }
    RootNode root(b.Minimize(cost), Only({}));
    Workspace seeded(root.formulation, root.options, root.run, root.incumbent);
    seeded.relaxation.Seed();
    EXPECT_EQ(seeded.lp.Rows() > std::ssize(root.formulation.rows), pairs == 10);
    EXPECT_NEAR(root.Relax().lp.Bound(), -pairs, 1e-6 * pairs);
  }
}

}  // namespace
}  // namespace minlp::testing
