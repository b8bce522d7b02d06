#include "solver/tighten/integrality.h"

#include <gtest/gtest.h>

#include "tests/solver/support/random_models.h"
#include "tests/solver/support/root_node.h"

namespace minlp::testing {
namespace {

using enum Technique;

TEST(Divisibility, ProvesAnOddSumOfEvenTermsInfeasible) {
  for (const double unit : {1.0, 0.1, 0.003, 1e6}) {
    for (const double spare : {0.0, 0.5}) {
      Builder b;
      const Expr x = b.Integer(-kInfinity, kInfinity), y = b.Integer(-1e9, 1e9), z = b.Integer(0, kInfinity);
      b.Equal(unit * (2 * x + 4 * y + 6 * z) + b.Real(0, spare * unit), unit);
      EXPECT_EQ(Solve(b.Minimize(z), With({{"node_limit", "10"}})).status, Status::kInfeasible) << unit;
    }
  }
}

TEST(Divisibility, KeepsExactlyTheWholePointsOfARow) {
  int rounded = 0;
  for (int seed = 0; seed < Draws(500); ++seed) {
    Dice dice(seed);
    const int divisor = dice.Whole(1, 7), a = divisor * dice.Whole(1, 4), c = -divisor * dice.Whole(1, 4);
    const int lower = dice.Whole(-20, 20), upper = lower + dice.Whole(0, 9);
    const double unit = std::array{1.0, 10.0, 1000.0}[seed % 3];
    LinearRow row{{{0, a / unit}, {1, c / unit}}, {lower / unit, upper / unit}};
    rounded += RoundToDivisor(row, Box(2), std::vector<char>{1, 1}) ? 1 : 0;
    for (int point = 0; point < 169; ++point) {
      const int x = point % 13 - 6, y = point / 13 - 6, sum = a * x + c * y;
      ASSERT_EQ(row.Violation(std::array{1.0 * x, 1.0 * y}) < 1e-9, sum >= lower && sum <= upper) << seed;
    }
  }
  EXPECT_GT(rounded, 200);
}

TEST(ImpliedIntegers, AreThoseThatAnEqualityOrTheirCostMakesWhole) {
  Builder b;
  const Expr n = b.Integer(0, 9), m = b.Integer(0, 9);
  const Expr sum = b.Real(), half = b.Real(), pushed = b.Real(), stopped = b.Real(0.5), squared = b.Real();
  b.Equal(0.1 * sum, 0.3 * n + 0.2 * m + 0.7);
  b.Equal(2 * half, n + 2 * m);
  for (const Expr top : {pushed, stopped, squared}) b.AtMost(n - m, top);
  const Model model = b.Minimize(pushed + stopped + squared + Square(squared) + 0.01 * (sum - half));
  for (const bool by_optimality : {false, true}) {
    RootNode root(model, Only({kDisaggregation}));
    MarkImpliedIntegers(root.formulation, by_optimality);
    const std::vector<char> marks(root.formulation.integer.begin() + 2, root.formulation.integer.begin() + 7);
    EXPECT_EQ(marks, (std::vector<char>{1, 0, by_optimality, 0, 0}));
  }
}

// A long row is passed over while its tracked slack says that it implies nothing. A new domain has tracked nothing.
TEST(Propagation, FindsTheSameAfterAnyUndoingAsFromTheStart) {
  int implied = 0;
  for (int seed = 0; seed < Draws(20); ++seed) {
    Dice dice(seed);
    Builder b;
    std::vector<Expr> x;
    for (int j = 0; j < 12; ++j) x.push_back(b.Integer(0, dice.Whole(1, 3)));
    const double unit = seed % 2 == 0 ? 4 : 1;
    for (int i = 0; i < 4; ++i) {
      Expr sum = 0;
      for (const Expr& own : x) sum = sum + unit * dice.Weight() * own;
      b.AtMost(sum, 3 * unit);
    }
    const RootNode root(b.Minimize(0), Only({}));
    Domain domain(root.formulation);
    domain.WakeAll();
    if (!domain.Propagate()) continue;
    std::vector<int> marks{domain.Mark()};
    for (int step = 0; step < 100; ++step) {
      const int j = dice.Whole(0, 11);
      const bool open =
          domain.Restrict(j, Interval::Point(step % 2 == 0 ? domain[j].lo : domain[j].hi)) && domain.Propagate();
      if (open) {
        implied += domain.Mark() > marks.back() + 1 ? 1 : 0;
        marks.push_back(domain.Mark());
        Domain fresh(root.formulation);
        ASSERT_TRUE(fresh.Adopt(domain));
        fresh.WakeAll();
        ASSERT_TRUE(fresh.Propagate() && fresh.Bounds() == domain.Bounds()) << seed;
      }
      if (!open || step % 13 == 0) marks.resize(dice.Whole(1, static_cast<int>(marks.size())));
      domain.Undo(marks.back());
    }
  }
  EXPECT_GT(implied, 50);
}

}  // namespace
}  // namespace minlp::testing
