#include "solver/relax/diagonals.h"

#include <gtest/gtest.h>

#include <array>

#include "tests/solver/generated/dice.h"
#include "tests/solver/support/builder.h"

namespace minlp::testing {
namespace {

TEST(Diagonals, EstimatorsHoldOnTheWholeStripAtAnyScale) {
  generated::Dice dice(0);
  int found = 0;
  for (int draw = 0; draw < 500; ++draw) {
    const auto any_range = [&dice] {
      const double unit = dice.Magnitude(-3, 5), lower = unit * dice.Signed();
      return Interval{lower, lower + unit * dice.Positive()};
    };
    const Interval x = any_range(), y = any_range();
    const double a = static_cast<float>(1 / x.Width()), b = static_cast<float>(dice.Sign() / y.Width());
    const auto any_point = [&] {
      const auto within = [&dice](Interval range) {
        return range.Clamp(range.lo + dice.Real(-0.2, 1.2) * range.Width());
      };
      const double first = within(x), second = within(y);
      return std::array{first, second, a * first + b * second};
    };
    const std::array at = any_point();
    const std::array ranges{x, y, Interval{at[2] - dice.Real(0, 0.5), at[2] + dice.Real(0, 0.5)}};
    const Side side = b > 0 ? kOver : kUnder;
    std::array<double, 4> estimator{};
    if (!MakeTriangular(a, b)->Estimate(side, ranges, {at, 0}, estimator)) continue;
    ++found;
    for (int k = 0; k < 200; ++k) {
      const auto [p, q, d] = any_point();
      const double error = p * q - (estimator[0] * p + estimator[1] * q + estimator[2] * d + estimator[3]);
      EXPECT_TRUE(!ranges[2].Contains(d) || side * error >= -1e-14 * x.Magnitude() * y.Magnitude()) << draw;
    }
  }
  EXPECT_GT(found, 100);
}

TEST(Diagonals, AnEstimatorTouchesTheProductOnTheDiagonal) {
  const std::array ranges{Interval{0, 1}, Interval{0, 1}, Interval{0, 1}};
  const std::array at{0.25, 0.75, 1.0};
  std::array<double, 4> estimator{};
  ASSERT_TRUE(MakeTriangular(1, 1)->Estimate(kOver, ranges, {at, 0}, estimator));
  EXPECT_NEAR(estimator[0] * at[0] + estimator[1] * at[1] + estimator[3], at[0] * at[1], 1e-12);
}

// The best point is where the row touches a level curve, so McCormick's planes need ever smaller boxes.
TEST(Diagonals, CloseAProductUnderARowWithFewerLps) {
  Builder b;
  const Expr x = b.Real(0, 1), y = b.Real(0, 1);
  b.AtMost(x + y, 1.2);
  const Model model = b.Maximize(x * y);
  const Result result = Solve(model, Only({Technique::kOptimalityBounds, Technique::kSimplicialBranching}));
  ExpectOptimal(model, result, 0.36);
  EXPECT_EQ(StatisticsOf(result, "simplicial_branching").yield, 1);
  EXPECT_LT(StatisticsOf(result, "lp").calls,
            StatisticsOf(Solve(model, Only({Technique::kOptimalityBounds})), "lp").calls);
}

}  // namespace
}  // namespace minlp::testing
