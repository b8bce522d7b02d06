#include "solver/bounds/dinkelbach.h"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <random>

#include "tests/solver/primal/support.h"

namespace minlp::testing {
namespace {

enum class Spelling : std::uint8_t { kQuotient, kEquation, kInequality, kNegatedDenominator, kRoot };

struct Drawn {
  Model model;
  double optimum = kInfinity;  // As a minimum.
};

/// A quadratic over a positive linear function of four small integers, or over its root, under one row.
Drawn Draw(Spelling spelling, unsigned seed) {
  constexpr int kCount = 4, kValues = 4;
  std::mt19937 random(seed);
  const auto decimal = [&](int low, int high) { return std::uniform_int_distribution(low, high)(random) / 10.0; };
  const double unit = std::pow(10, static_cast<int>(seed % 7) - 3), shift = decimal(-50, 50), weight = decimal(1, 30);
  std::array<std::array<double, 3>, kCount> data{};
  for (auto& [slope, curvature, cost] : data)
    std::tie(slope, curvature, cost) = std::tuple{decimal(-90, 90), decimal(-9, 30), decimal(0, 40)};
  const auto parts = [&]<typename T>(const std::array<T, kCount>& x) {
    T numerator = 0.7 * (x[0] * x[1]) - 1.3, denominator = 0.3;
    for (int j = 0; j < kCount; ++j) {
      numerator = numerator + data[j][0] * x[j] + data[j][1] * (x[j] * x[j]);
      denominator = denominator + data[j][2] * x[j];
    }
    return std::tuple<T, T, T>(unit * numerator, unit * denominator, x[0] + x[1] + x[2] + x[3]);
  };

  Drawn drawn;
  for (int code = 0; code < kValues * kValues * kValues * kValues; ++code) {
    std::array<double, kCount> x{};
    for (int j = 0, rest = code; j < kCount; ++j, rest /= kValues) x[j] = rest % kValues;
    const auto [numerator, denominator, total] = parts(x);
    const double quotient = numerator / (spelling == Spelling::kRoot ? std::sqrt(denominator) : denominator);
    if (total >= 2 && total <= 7) drawn.optimum = std::min(drawn.optimum, shift + weight * quotient);
  }

  Builder b;
  const auto integer = [&] { return b.Integer(0, kValues - 1); };
  const auto [numerator, denominator, total] = parts(std::array{integer(), integer(), integer(), integer()});
  b.Within(2, total, 7);
  Expr quotient = numerator / (spelling == Spelling::kRoot ? Pow(denominator, 0.5) : denominator);
  if (spelling == Spelling::kEquation) b.Equal((quotient = b.Real()) * denominator, numerator);
  if (spelling == Spelling::kInequality) b.AtMost(numerator, (quotient = b.Real()) * denominator);
  if (spelling == Spelling::kNegatedDenominator) {
    const Expr negative = b.Real(-1e7, 1e7);
    b.AtMost(negative * denominator, 0 - numerator);
    quotient = 0 - negative;
  }
  drawn.model = b.Minimize(shift + weight * quotient);
  return drawn;
}

TEST(Dinkelbach, ReachesTheOptimumOfEnumerationInEachSpelling) {
  using enum Spelling;
  for (const Spelling spelling : {kQuotient, kEquation, kInequality, kNegatedDenominator, kRoot}) {
    for (unsigned seed = 0; seed < 28; ++seed) {
      SCOPED_TRACE(::testing::Message() << "spelling " << static_cast<int>(spelling) << ", seed " << seed);
      const auto [model, optimum] = Draw(spelling, seed);
      TestContext test(model);
      const double size = 1 + std::abs(optimum);
      const auto search = Dinkelbach::For(test.problem, {MakeSubproblem, test.options, test.run}, test.incumbent);
      ASSERT_NE(search, nullptr);
      double bound = -kInfinity;
      for (int round = 0; round < 40 && !search->HasSettled(); ++round) {
        const double cutoff = std::min(test.incumbent.Value() - 1e-5 * size, optimum + 3 * size);
        bound = search->Improve({bound, cutoff}, test.run);
        ASSERT_LE(bound, optimum + 1e-12 * size);
      }
      EXPECT_NEAR(bound, optimum, 2e-5 * size);
      EXPECT_NEAR(test.incumbent.Value(), optimum, 2e-5 * size);
    }
  }
}

bool IsRatio(const Model& model) { return Ratio::Of(TestContext(model).problem).has_value(); }

TEST(Ratio, NeedsADenominatorThatKeepsItsSign) {
  for (const double low : {-1e-9, 0.0}) {
    Builder b;
    const Expr x = b.Real(1, 2), y = b.Real(low, 3);
    EXPECT_EQ(IsRatio(b.Minimize(Call("exp", x) / y)), low == 0);
  }
  // A row does not keep it from 0, where it says nothing of the quotient.
  for (const double low : {0.0, 1e-3}) {
    Builder b;
    const Expr x = b.Real(0, 2), y = b.Real(low, 3), z = b.Real();
    b.Equal(z * y, x);
    EXPECT_EQ(IsRatio(b.Minimize(z)), low > 0);
  }
}

TEST(Ratio, IsNoSumOfQuotients) {
  Builder b;
  const Expr x = b.Real(1, 2), y = b.Real(1, 3), w = b.Real(1, 3);
  EXPECT_FALSE(IsRatio(b.Minimize(x / y + y / w)));
}

TEST(Ratio, NeedsAColumnThatOneRowHoldsBackLinearly) {
  const auto is_ratio = [](auto add_rows) {
    Builder b;
    const Expr x = b.Real(1, 2), y = b.Real(1, 3), z = b.Real(-9, 9);
    add_rows(b, x, y, z);
    return IsRatio(b.Minimize(z));
  };
  EXPECT_TRUE(is_ratio([](Builder& b, Expr x, Expr y, Expr z) { b.AtMost(x, z * y + 2 * z); }));
  EXPECT_FALSE(is_ratio([](Builder& b, Expr x, Expr y, Expr z) { b.AtMost(z * y, x); }));
  EXPECT_FALSE(is_ratio([](Builder& b, Expr x, Expr y, Expr z) { b.AtMost(x, z * y + Square(z)); }));
  EXPECT_FALSE(is_ratio([](Builder& b, Expr x, Expr y, Expr z) { b.AtMost(x, z * Call("exp", y + z)); }));
  EXPECT_FALSE(is_ratio([](Builder& b, Expr x, Expr y, Expr z) {
    b.AtMost(x, z * y);
    b.AtMost(y, z + x);
  }));
}

TEST(Ratio, ChargesAShortfallOverTheLeastDenominator) {
  for (const double low : {0.0, 0.5}) {
    Builder b;
    const Expr x = b.Real(1, 2), y = b.Real(low, 3);
    const std::optional<Ratio> ratio = Ratio::Of(TestContext(b.Minimize(7 + Call("exp", x) / y)).problem);
    ASSERT_TRUE(ratio);
    EXPECT_NEAR(ratio->BoundFrom(2, 0.25), 9, 1e-12);
    if (low > 0) {
      EXPECT_NEAR(ratio->BoundFrom(2, -0.25), 8.5, 1e-12);
    } else {
      EXPECT_EQ(ratio->BoundFrom(2, -0.25), -kInfinity);
    }
  }
}

}  // namespace
}  // namespace minlp::testing
