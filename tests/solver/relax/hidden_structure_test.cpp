// Models that stay open, or take many nodes, unless their structure is seen. Each optimum is known in closed form.
#include <gtest/gtest.h>

#include <array>

#include "tests/solver/support/builder.h"

namespace minlp::testing {
namespace {

constexpr std::array kUnits{1e-3, 1.0, 7e4};
constexpr std::array kFarEnds{1e9, kInfinity};

Result ExpectProved(const Model& model, double value, const char* nodes = "500") {
  Result result = Solve(model, With({{"node_limit", nodes}}));
  ExpectOptimal(model, result, value);
  return result;
}

TEST(PowerMeans, AreConcaveUpToDegreeOne) {
  for (const double unit : kUnits) {
    for (const double far : kFarEnds) {
      for (const double power : {1.0, 1.25}) {
        Builder b;
        const Expr x = b.Real(0.01 * unit, far), y = b.Real(0.01 * unit, far), z = b.Real(0.01 * unit, far);
        b.AtMost(x + y + z, 3 * unit);
        // By symmetry y is z, and then x + 2 y = 3 with x = y is best.
        const Model model =
            b.Maximize(Pow(Pow(x / unit, -0.5) + 2 * Pow(y / unit, -0.25) * Pow(z / unit, -0.25), -2 * power));
        const Result result = ExpectProved(model, std::pow(3, -2 * power), "5000");
        EXPECT_EQ(result.convexity == Convexity::kProved, power == 1) << unit << " " << far;
      }
    }
  }
}

TEST(RootsOfDifferences, AreCones) {
  for (const double unit : kUnits) {
    for (const double far : kFarEnds) {
      Builder b;
      const Expr long_side = b.Real(0, far), short_side = b.Real(3 * unit, far);
      const Model model =
          b.Minimize((5 * long_side - 2 * Pow(4 * Square(long_side) - 4 * Square(short_side), 0.5)) / unit);
      EXPECT_EQ(ExpectProved(model, 9).convexity, Convexity::kProved);
    }
  }
}

TEST(Reciprocals, BoundAFreeFactorOfADifference) {
  for (const double unit : kUnits) {
    Builder b;
    const Expr factor = b.Real(), x = b.Real(0), y = b.Real(0);
    b.Equal(factor * (x - 0.3 * y), 2 * unit);
    b.Within(0.5 * unit, x - 0.3 * y, kInfinity);
    b.Within(unit, x + y, kInfinity);
    ExpectProved(b.Maximize(factor), 4);
  }
}

// The polygon of a cam is convex, and starts on a straight line, r cos(angle) = unit. Its radii can only follow that.
TEST(Reciprocals, MakeAConvexPolygonLinear) {
  constexpr int kCorners = 30;
  constexpr double kStep = 0.02;
  for (const double unit : {0.25, 1.0, 64.0}) {
    Builder b;
    std::vector<Expr> radii{unit, b.Real(unit, unit / std::cos(kStep))};
    Expr sum = radii[1];
    double most = 1 / std::cos(kStep);
    for (int k = 2; k < kCorners; ++k) {
      radii.push_back(b.Real(unit, 2 * unit));
      b.AtMost(2 * std::cos(kStep) * radii[k - 2] * radii[k], radii[k - 1] * radii[k - 2] + radii[k - 1] * radii[k]);
      sum = sum + radii[k];
      most += 1 / std::cos(k * kStep);
    }
    ExpectProved(b.Maximize(sum / unit), most, "20");
  }
}

TEST(CommonDivisors, AreClearedFromAnEquality) {
  for (const double unit : kUnits) {
    Builder b;
    const Expr x = b.Real(), angle = b.Real(0, 6);
    b.Equal(unit / x + unit * Call("cos", angle) / Pow(x, 3), 0);
    ExpectProved(b.Minimize(Call("cos", angle) / Square(x) + Square(angle - 3)), -1);
  }
}

TEST(Perspectives, AreSeenInsideARatio) {
  for (const double unit : kUnits) {
    Builder b;
    const Expr runs = b.Real(0.01, 4), time = b.Real(0, 10 * unit),
               yield = runs * (1 - Call("exp", -1 * time / unit / runs));
    b.Equal(time + unit * runs, 4 * unit);
    // With t = time / runs, the yield is 4 (1 - exp(-t)) / (1 + t), which is largest where exp(t) = 2 + t.
    constexpr double kBest = 1.1461932206205825;
    const Model model = b.Maximize(Pow(yield, 0.5));
    EXPECT_EQ(ExpectProved(model, std::sqrt(4 / (2 + kBest))).convexity, Convexity::kProved);
  }
}

TEST(Circles, BoundASumOfUnitVectorsAtTheRoot) {
  constexpr int kVectors = 12;
  for (const double reach : {1.5, 40.0}) {
    Builder b;
    Expr along = 0, across = 0;
    for (int k = 0; k < kVectors; ++k) {
      const Expr angle = b.Real(-reach, reach);
      along = along + (1 + 0.1 * k) * Call("cos", angle);
      across = across + (1 + 0.1 * k) * Call("sin", angle);
    }
    constexpr double kLength = 18.6;
    b.Equal(across, 0.6 * kLength);
    ExpectProved(b.Maximize(along), 0.8 * kLength, "3");
  }
}

TEST(OpenEnds, AreClosedWhereTheLpLinksTwoSums) {
  Builder b;
  const Expr x = b.Real(), y = b.Real();
  // The function of Goldstein and Price.
  const Expr first = 1 + Square(x + y + 1) * (19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y);
  const Expr second = 30 + Square(2 * x - 3 * y) * (18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y);
  ExpectProved(b.Minimize(first * second), 3);
}

TEST(OpenEnds, KeepAnOptimumThatLiesFarOut) {
  for (const double root : {3.0, 900.0, 2e5}) {
    Builder b;
    const Expr x = b.Real(0.5), slope = b.Real(1, 2);
    b.Equal(Pow(x, 3) - root * Square(x) + slope * (x - root), 0);
    ExpectProved(b.Maximize(x / root + slope), 3);
  }
}

TEST(Choices, GiveTheHullOfWhatTheirBinariesImply) {
  for (const double unit : kUnits) {
    Builder b;
    const Expr x = b.Real();
    Expr chosen = 0;
    for (const double centre : {2.0, 3.5, 7.0}) {
      const Expr on = b.Binary();
      b.AtMost(on * Square(x / unit - centre), 1);
      chosen = chosen + on;
    }
    b.Equal(chosen, 1);
    const Model model = b.Maximize(x / unit);
    EXPECT_LT(ExpectProved(model, 8).root_bound.value_or(kInfinity), 8.1);
  }
}

TEST(Perspectives, StartTheRootOfAFacilityProblem) {
  constexpr int kSites = 8, kCustomers = 40;
  for (const double unit : kUnits) {
    Builder b;
    std::vector<Expr> open;
    Expr cost = 0;
    const auto price = [](int site) { return 9.0 + site; };
    const auto rate = [](int site, int customer) { return 1.0 + (7 * site + 3 * customer + site * customer) % 11; };
    for (int i = 0; i < kSites; ++i) cost = cost + price(i) * open.emplace_back(b.Binary());
    for (int j = 0; j < kCustomers; ++j) {
      Expr served = 0;
      for (int i = 0; i < kSites; ++i) {
        const Expr flow = b.Real(0);
        b.AtMost(flow, unit * open[i]);
        served = served + flow;
        cost = cost + rate(i, j) * Square(flow / unit);
      }
      b.Equal(served, unit);
    }
    // A customer's flows are like currents through resistors side by side.
    double least = kInfinity;
    for (unsigned on = 1; on < 1U << kSites; ++on) {
      double value = 0;
      for (int i = 0; i < kSites; ++i) value += (on >> i & 1U) * price(i);
      for (int j = 0; j < kCustomers; ++j) {
        double conductance = 0;
        for (int i = 0; i < kSites; ++i) conductance += (on >> i & 1U) / rate(i, j);
        value += 1 / conductance;
      }
      least = std::min(least, value);
    }
    EXPECT_GT(ExpectProved(b.Minimize(cost), least).root_bound.value_or(0), 0.97 * least);
  }
}

}  // namespace
}  // namespace minlp::testing
