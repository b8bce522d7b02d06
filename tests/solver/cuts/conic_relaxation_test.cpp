// Cones from the model to the proof. Each optimum is known in closed form, or by enumeration.
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <numbers>

#include "tests/solver/support/builder.h"
#include "tests/solver/support/random_models.h"
#include "tests/solver/support/root_node.h"

namespace minlp::testing {
namespace {

constexpr double kPi = std::numbers::pi;

/// Voltages of size at most `unit` on a ring, each of which would like to lead the next by `lead`. The angles add up to
/// `twist` around the ring.
Model Ring(int size, bool is_polar, double unit, double lead, double twist = 0) {
  Builder b;
  std::vector<std::array<Expr, 2>> buses;
  Expr gain = 0;
  for (int k = 0; k < size; ++k) {
    const Expr first = b.Real(is_polar ? 0.5 * unit : -unit, unit);
    const Expr second = k == 0 ? Expr(0) : is_polar ? b.Real(-4, 4) : b.Real(-unit, unit);
    const Expr square = is_polar ? Square(first) : Square(first) + Square(second);
    if (!is_polar) b.AtMost(square, unit * unit);
    gain = gain + square;
    buses.push_back({first, second});
  }
  for (int k = 0; k < size; ++k) {
    const auto [a, p] = buses[k];
    const auto [c, q] = buses[(k + 1) % size];
    const Expr angle = p - q + (k == 0 ? twist : 0);
    const Expr real = is_polar ? a * c * Call("cos", angle) : a * c + p * q;
    const Expr imaginary = is_polar ? a * c * Call("sin", angle) : p * c - a * q;
    gain = gain + std::cos(lead) * real + std::sin(lead) * imaginary;
  }
  return b.Maximize(gain / (unit * unit));
}

// The cones let each line have its lead. Only the cycle says that they add up to 0.
TEST(PowerFlows, AreBoundedAtTheRootByTheirCliques) {
  constexpr int kSize = 6;
  constexpr double kLead = 0.3;
  for (const bool is_polar : {true, false}) {
    for (const double unit : {0.1, 1.0, 30.0}) {
      const Model model = Ring(kSize, is_polar, unit, kLead);
      const Result result = Solve(model, With({{"dual_reductions", "false"}, {"node_limit", "200"}}));
      const double truth = kSize * (1 + std::cos(kLead));
      ExpectOptimal(model, result, truth);
      EXPECT_NEAR(result.root_bound.value_or(0), truth, 1e-6 * truth) << is_polar << " " << unit;
    }
  }
}

TEST(PowerFlows, KeepAShiftedLineOutOfTheCliques) {
  const Model model = Ring(3, true, 1, 0.3, 0.9);
  ExpectOptimal(model, Solve(model, With({{"dual_reductions", "false"}})), 6);
}

// The centre of a regular polygon is the nearest to its corners. It is a corner too, and so the apex of a cone.
TEST(ConicRelaxation, ProvesAnOptimumAtAnApexWithoutAnLp) {
  constexpr int kCorners = 30;
  for (const double unit : {0.01, 1.0, 1e3}) {
    for (const double far : {1e7, kInfinity}) {
      Builder b;
      const Expr x = b.Real(-far, far), y = b.Real(-far, far);
      const auto distance = [&](double east, double north) {
        return Pow(Square(x - unit * (3 + east)) + Square(y - unit * north), 0.5);
      };
      Expr sum = distance(0, 0);
      for (int k = 0; k < kCorners; ++k)
        sum = sum + distance(std::cos(2 * kPi * k / kCorners), std::sin(2 * kPi * k / kCorners));
      const Model model = b.Minimize(sum / unit);
      const Result result = Solve(model, With({{"first_solve", "false"}}));
      ExpectOptimal(model, result, kCorners);
      EXPECT_EQ(StatisticsOf(result, "lp").calls, 0) << unit << " " << far;
    }
  }
}

TEST(Presolve, KeepsAConeWhoseLimitIsAnotherColumnShifted) {
  Builder b;
  const Expr s = b.Real(0, 9), t = b.Real(0, 9), other = b.Real(-5, 9), z = b.Real();
  b.Equal(s, other + 1);
  b.AtMost(Square(z), s * t);
  b.AtMost(Square(other) + t, 5);
  // (1 + other) (5 - other^2) is largest at other = 1.
  const Model model = b.Maximize(z);
  const Result result = Solve(model, {});
  EXPECT_EQ(result.convexity, Convexity::kProved);
  ExpectOptimal(model, result, std::sqrt(8));
}

TEST(Presolve, KeepsTheConvexityOfARowThatStaysOnlyForItsDomain) {
  for (const bool is_inlined : {true, false}) {
    Builder b;
    const Expr x = b.Real(-1, 1), y = b.Real(-1, 1), height = is_inlined ? b.Real() : Expr(0);
    b.AtMost(height, Pow(1 - Square(x) - Square(y), 0.5));
    const Model model = b.Maximize(height + x + y);
    const Result result = Solve(model, {});
    EXPECT_EQ(result.convexity, Convexity::kProved) << is_inlined;
    ExpectOptimal(model, result, std::sqrt(is_inlined ? 3 : 2));
  }
}

TEST(RotatedCones, AreFoundThroughTheDefinitionsOfTheirEntries) {
  Builder b;
  const Expr on = b.Binary(), cost = b.Real(0), flow = b.Real(0, 9), u = b.Real(), t = b.Real();
  b.Equal(u, 0.5 * cost - 0.5 * on);
  b.Equal(t, 0.5 * cost + 0.5 * on);
  b.AtMost(Square(flow) + Square(u), Square(t));
  const Model model = b.Minimize(cost + on - 4 * flow);
  EXPECT_EQ(RootNode(model, {}).formulation.terms.size(), 1);
  ExpectOptimal(model, Solve(model, {}), -3);
}

TEST(TangentBound, TakesTheDualsOfALocalSolveWhereTheRowsAreDegenerate) {
  constexpr int kSize = 60;
  Builder b;
  std::vector<Expr> x;
  Expr cost = 0;
  for (int k = 0; k < kSize; ++k) x.push_back(b.Real(-50, 50));
  // Four times as many rows as columns are tight at the optimum, which is 0.
  for (int k = 0; k < kSize; ++k) {
    cost = cost + Square(x[k] - 1 - k % 3);
    for (const int step : {1, 2, 7}) b.AtMost(x[k] + (1 + step) * x[(k + step) % kSize], 0);
    b.AtMost(x[k] - 0.5 * x[(k + 5) % kSize], 0);
  }
  const Model model = b.Minimize(cost);
  const Result result = Solve(model, With({{"conic_relaxation", "false"}}));
  ExpectOptimal(model, result, kSize * (1 + 4 + 9) / 3.0);
  EXPECT_EQ(StatisticsOf(result, "lp").calls, 0);
}

TEST(RotatedCones, AreFoundInNormsWhoseLimitCancelsAnEntry) {
  for (const double slope : {1.0, 1 + 1e-9}) {
    Builder b;
    const Expr x = b.Real(), z = b.Real(-50, 50);
    b.AtMost(Pow(Square(0.3 - slope * x) + Square(2 * z), 0.5), 0.3 + x);
    const Model model = b.Minimize(x - 2 * z);  // z^2 <= 0.3 x
    EXPECT_EQ(RootNode(model, {}).formulation.terms.size(), slope == 1 ? 1 : 2);
    ExpectOptimal(model, Solve(model, {}), -0.3);
  }
}

// A submodular function and its convex envelope have the same minimum, so the root needs no other cut.
TEST(PolymatroidCuts, GiveTheEnvelopeOfANormOfBinaries) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    Dice dice(seed);
    const double unit = std::pow(10, dice.Whole(-1, 3));
    Builder b;
    Expr variance = seed % 2 * unit * unit, mean = 0;
    for (int k = 0; k < 7; ++k) {
      const Expr x = b.Binary();
      variance = variance + Square(unit * dice.Real(0.1, 3) * x);
      mean = mean + dice.Real(0.1, 1.3) * x;
    }
    const Model model = b.Minimize(Pow(variance, 0.5) / unit - mean);
    RootNode root(model, Only({Technique::kDisaggregation, Technique::kPolymatroidCuts}));
    const double bound = root.Relax().lp.Bound(), truth = Enumerate(model).value;
    EXPECT_LE(bound, truth + 1e-12) << seed;
    EXPECT_GE(bound, truth - 1e-5) << seed;
  }
}

/// Two of the assets may be held, whose risks are equal and partly shared. Returns their total and its variance.
std::pair<Expr, Expr> AddAssets(Builder& b, int count, double unit) {
  std::vector<Expr> shares;
  Expr held = 0, total = 0, variance = 0;
  for (int k = 0; k < count; ++k) {
    const Expr on = b.Binary();
    shares.push_back(b.Real(0, unit));
    b.AtMost(shares.back(), unit * on);
    held = held + on;
    total = total + shares.back();
  }
  for (const Expr share : shares) {
    const Expr factor = b.Real();
    b.Equal(factor, share + 0.1 * total);
    variance = variance + Square(factor);
  }
  b.AtMost(held, 2);
  return {total, variance};
}

// The perspective of the risk that is not shared is exact.
TEST(DiagonalExtraction, SeesThroughTheFactorsOfANorm) {
  constexpr int kAssets = 6;
  for (const double unit : {0.01, 1.0, 500.0}) {
    Builder b;
    const auto [total, variance] = AddAssets(b, kAssets, unit);
    b.AtMost(Pow(variance, 0.5), unit);
    const Model model = b.Maximize(total / unit);
    const double truth = 1 / std::sqrt(0.5 + 0.2 + 0.01 * kAssets);
    RootNode root(model, {});
    EXPECT_EQ(AddPerspectiveTerms(root.formulation, root.implications), kAssets);
    // With the holdings spread over all six, it would be a third more.
    const double bound = -root.Relax(1e-4).lp.Bound();
    EXPECT_GE(bound, truth) << unit;
    EXPECT_LT(bound, 1.02 * truth) << unit;
  }
}

// Under a variable limit the squares get no perspective, and written out they would only be dense.
TEST(DiagonalExtraction, LeavesTheFactorsOfACone) {
  constexpr int kAssets = 4;
  const auto columns_left = [](bool is_cone) {
    Builder b;
    const auto [total, variance] = AddAssets(b, kAssets, 1);
    const Expr risk = b.Real(0.5, 2);
    b.AtMost(variance, is_cone ? Square(risk) : risk);
    return RootNode(b.Maximize(total - Pow(risk, 3)), {}).presolved.problem.size();
  };
  EXPECT_EQ(columns_left(true), 3 * kAssets + 1);
  EXPECT_EQ(columns_left(false), 2 * kAssets + 1);
}

}  // namespace
}  // namespace minlp::testing
