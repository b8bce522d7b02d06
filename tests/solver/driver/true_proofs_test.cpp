// Kinds of model on which a tolerance would prove something false. Each value is derived without the engine.
#include <gtest/gtest.h>

#include "solver/model/check.h"
#include "tests/solver/support/examples.h"

namespace minlp::testing {
namespace {

void ExpectValue(const Model& model, double value, const Options& options = {}) {
  const Result result = Solve(model, With({{"time_limit", "60"}}, options));
  ASSERT_EQ(result.status, Status::kOptimal);
  const double sign = model.objective.sense == Sense::kMaximize ? -1 : 1, size = std::max(1e-2, std::abs(value));
  EXPECT_NEAR(*result.objective, value, 1.1e-4 * size);
  EXPECT_LE(sign * *result.bound, sign * value + 1e-9 * size);
  EXPECT_LE(CheckPoint(model, result.values).violation, options.feasibility_tolerance);
}

Status StatusOf(const Model& model, const Options& options = {}) {
  return Solve(model, With({{"node_limit", "500"}}, options)).status;
}

TEST(Decimals, ReachTheStepThatTheyName) {
  for (const bool upward : {true, false}) {
    Builder b;
    const Expr x = b.Real(0, 100);
    b.Within(upward ? -kInfinity : 2.1, 0.7 * x, upward ? 2.1 : kInfinity);
    ExpectValue(upward ? b.Maximize(Call("floor", x)) : b.Minimize(Call("floor", x)), 3);
  }
}

TEST(Decimals, ReachTheEndOfADomain) {
  Builder b;
  const Expr x = b.Real(), n = b.Integer(0, 9);
  b.Equal(1.1 * x, 7.7);
  ExpectValue(b.Maximize(Pow(x - 7, 0.5) + 10 * n + Pow(0.7 - 0.1 * n, 0.5)), 70);
}

TEST(Quotients, OfIntegersAreExact) {
  Builder steps;
  const Expr n = steps.Integer(0, 103);
  steps.AtMost(1, Call("floor", n / 103));
  ExpectValue(steps.Minimize(n), 103);

  Builder pole;
  ExpectValue(pole.Maximize(2 / (1 - pole.Integer(0, 107) / 107)), 214);
}

TEST(Perspectives, OfANegativeFactorAreProvedWithoutBounds) {
  for (const double unit : {1e-3, 1.0, 1e6}) {
    Builder cone;
    const Expr s = cone.Real(-kInfinity, 0), z = cone.Real(-kInfinity, -unit);
    ExpectValue(cone.Maximize(s * Call("exp", z / s)), -std::exp(1) * unit, With({{"node_limit", "200"}}));

    Builder entropy;
    const Expr p = entropy.Real(-kInfinity, 0), q = entropy.Real(-2 * unit, -unit);
    ExpectValue(entropy.Maximize(p * Call("log", p / q)), 2 * unit / std::exp(1), With({{"node_limit", "200"}}));
  }
}

TEST(Simplification, KeepsADomain) {
  Builder b;
  const Expr x = b.Real(0), y = b.Real(1, 2);
  b.AtMost(Square(Pow(7 - x * y, 0.5)), 100);
  ExpectValue(b.Maximize(x), 7);
}

TEST(Simplification, KeepsAPoleAmongIntegers) {
  Builder b;
  const Expr n = b.Integer(-3, 3);
  ExpectValue(b.Minimize(Square(n) + n / n), 2);

  Builder end;
  const Expr m = end.Integer(-5, 100), k = end.Integer(0, 1);
  ExpectValue(end.Minimize(m + 0 * Call("log", m + k - 2)), 2);
}

TEST(HugeOptima, AreFinite) {
  Builder cubic;
  const Expr r = cubic.Real(0);
  ExpectValue(cubic.Maximize(Square(r) * (6e8 - r)), 3.2e25);

  Builder growth;
  const Expr x = growth.Real(0);
  growth.AtMost(x, 9 * Pow(x, 0.5));
  ExpectValue(growth.Maximize(Call("exp", x)), std::exp(81));
}

TEST(LooseBounds, SwallowNoRightSide) {
  for (const double bound : {1e3, 1e6, 1e9, kInfinity}) {
    SCOPED_TRACE(bound);
    Builder cube;
    const Expr x = cube.Real(-bound, bound);
    cube.AtMost(Pow(x, 3), 27);
    ExpectValue(cube.Maximize(x), 3);

    Builder product;
    const Expr u = product.Real(-bound, bound), v = product.Real(-bound, bound);
    product.Equal(u * v, -9);
    ExpectValue(product.Minimize(Square(u) + Square(v)), 18);
  }
}

TEST(NearlySingularForms, AreNotTakenForConvex) {
  Builder b;
  const Expr x = b.Integer(-30, 30), y = b.Integer(-30, 30);
  ExpectValue(b.Minimize(1e12 * Square(x) + 1e12 * Square(y) + (2e12 + 1) * (x * y)), -900);
}

TEST(SmallSlopes, AreFollowedAlongAnOpenRange) {
  Builder quartic;
  const Expr t = quartic.Real(0) / 1e6;
  ExpectValue(quartic.Minimize(Pow(t, 4) - 4 * Pow(t, 3)), -27);

  for (const char* scaling : {"on", "off"}) {
    Builder lp;
    const Expr x = lp.Real(0), y = lp.Real(0), s = lp.Real(0), r = lp.Real(0);
    lp.AtMost(x - y + r - s, 500);
    lp.AtMost(y - 0.5 * x, 1500);
    lp.AtMost(r, s);
    ExpectValue(lp.Minimize(1e8 * (s - r) - 0.002 * x), -8, With({{"scaling", scaling}}));
  }
}

TEST(Unbounded, IsProvedAlongACurve) {
  Builder slow;
  EXPECT_EQ(StatusOf(slow.Maximize(Call("log", Call("log", slow.Real(3))))), Status::kUnbounded);

  for (const char* engine : {"auto", "clp"}) {
    Builder pole;
    const Expr x = pole.Real(0, 0.02), y = pole.Real(0, 3e5);
    EXPECT_EQ(StatusOf(pole.Minimize(3e-5 * y - Square(1e-5 * y) / (500 * x)), With({{"lp_engine", engine}})),
              Status::kUnbounded);
  }

  Builder parabola;
  const Expr u = parabola.Real(0), v = parabola.Real(0);
  parabola.AtMost(Square(u), Pow(v, 1.5));
  EXPECT_EQ(StatusOf(parabola.Minimize(Call("sin", v) - u)), Status::kUnbounded);
}

TEST(Unbounded, IsNotClaimedWhereARowOrADomainEndsTheCurve) {
  Builder row;
  const Expr x = row.Real(1);
  row.AtMost(1e-7, 1 / x + 1e-9 * Call("sin", x));
  EXPECT_NE(StatusOf(row.Maximize(x)), Status::kUnbounded);

  Builder domain;
  const Expr y = domain.Real(0);
  EXPECT_NE(StatusOf(domain.Maximize(y + Pow(1e30 + y - Square(y), 0.5))), Status::kUnbounded);
}

// The costs are a sum of the rows, so the objective is flat along the open edge, but only in decimals.
TEST(Substitution, LeavesNoTraceOfACostThatCancels) {
  for (int seed = 0; seed < Draws(300); ++seed) {
    Dice dice(seed);
    Builder b;
    const std::array x{b.Real(), b.Real(), b.Real(), b.Real()};
    std::array<int, 4> costs{};
    int optimum = 0;
    for (int i = 0; i < 3; ++i) {
      const int weight = dice.Whole(1, 999), limit = dice.Whole(1, 99);
      Expr row = 0;
      for (int j = i; j < 4; ++j) {
        const int coefficient = dice.Whole(1, 99);
        row = row + coefficient / 10.0 * x[j];
        costs[j] += weight * coefficient;
      }
      b.Within(limit, row, limit);
      optimum += weight * limit;
    }
    Expr cost = 0;
    for (int j = 0; j < 4; ++j) cost = cost + costs[j] / 1000.0 * x[j];
    SCOPED_TRACE(seed);
    ExpectValue(b.Minimize(cost), optimum / 100.0);
  }
}

TEST(Components, KeepTheirPointsUnderALooseTolerance) {
  Builder b;
  const Expr x = b.Real(-4, 4), y = b.Real(-4, 4), m = b.Integer(0, 9), n = b.Integer(0, 9);
  b.AtMost(Square(x - 2) + Square(y - 2), 8);
  b.AtMost(7, m * n + m);
  const Result result =
      Solve(b.Minimize(Call("exp", x) + Call("exp", y) + m + n), With({{"feasibility_tolerance", "0.01"}}));
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_NEAR(result.objective.value_or(0), 7, 0.02);
}

TEST(Masters, ProveNothingThemselves) {
  for (const char* method : {"oa", "ecp", "gbd", "hybrid"}) {
    SCOPED_TRACE(method);
    Builder b;
    const Expr x = b.Real(0), y = b.Real(0), first = b.Binary(), second = b.Binary();
    b.AtMost(2, x + y);
    b.AtMost(x, 1e9 * first);
    b.AtMost(y, 1e9 * second);
    ExpectValue(b.Minimize(7 * first + 9 * second + Square(x) + Square(y)), 11, With({{"method", method}}));
  }
}

TEST(RowsOfIntegers, AreMetExactly) {
  Builder b;
  const Expr p = b.Integer(2, kInfinity), q = b.Integer(2, kInfinity);
  b.Within(211.0 * 1000003, p * q, 211.0 * 1000003);
  const Model model = b.Minimize(p);
  ExpectValue(model, 211);
  EXPECT_EQ(CheckPoint(model, std::array{2.0, 105500316.0}).violation, 1);
}

TEST(RowsInTheBillions, GiveTrueCuts) {
  for (int seed = 0; seed < Draws(30); ++seed) {
    const auto knapsack = [seed](double unit) {
      Dice dice(seed);
      Builder b;
      Expr cost = 0, weight = 0;
      for (int k = 0; k < 3; ++k) {
        const Expr n = b.Integer(0, 6);
        cost = cost + dice.Whole(20, 35) * n;
        weight = weight + unit * dice.Whole(15, 30) * n;
      }
      b.Within(unit * dice.Whole(80, 200), weight, kInfinity);
      return b.Minimize(cost);
    };
    ExpectValue(knapsack(1e9), Enumerate(knapsack(1)).value, Only({Technique::kGomoryCuts, Technique::kMirCuts}));
  }
}

TEST(Units, DoNotChangeTheAnswer) {
  for (const double unit : {1e-6, 1.0, 1e9}) {
    for (const double row_unit : {1e-6, 1.0, 1e9}) {
      SCOPED_TRACE(std::to_string(unit) + " " + std::to_string(row_unit));
      Builder b;
      const Expr x = b.Real(0, 50 * unit) / unit, y = b.Real(0) * unit;
      b.Within(12 * row_unit, row_unit * (x * y), kInfinity);
      const Model model = b.Minimize(3 * x + y);
      ExpectValue(model, 12);
      EXPECT_EQ(StatisticsOf(Solve(model), "scaling").yield, unit == 1 ? 0 : 2);
    }
  }
}

TEST(Units, AreSeenThroughAPower) {
  Builder b;
  const Expr t = 500 * b.Real(-0.01, 0.01);
  ExpectValue(b.Minimize(Pow(t, 4) - 8 * Square(t)), -16);
}

TEST(RoundedData, AreNotInfeasibleWithinTheTolerance) {
  for (const double least : {1e-8, 1e-4}) {
    Builder b;
    const Expr x = b.Real(0, 9), y = b.Real(0, 9), z = b.Real(least, 1), w = b.Real(0, 9);
    b.Equal(x * y + w, 4);
    b.Equal(x * y + w + 3 * z + z * w, 4);
    EXPECT_EQ(StatusOf(b.Minimize(x + y + 2 * w)), least < 1e-6 ? Status::kOptimal : Status::kInfeasible);
  }
}

TEST(ThePoint, IsFinishedOntoItsBoundsAndRows) {
  Builder b;
  const Expr x = b.Real(0, 9), y = b.Real(0, 9), idle = b.Real(0, 9);
  b.AtMost(Square(x) + idle, 6.25);
  b.Equal(x * y, 1);
  const Result result = Solve(b.Maximize(7.1 * x - Call("exp", idle) + 1));
  EXPECT_EQ(result.values, (std::vector{2.5, 0.4, 0.0}));
  EXPECT_DOUBLE_EQ(result.objective.value_or(0), 17.75);
}

TEST(AnLp, NeverGoesToTheNlpSolver) {
  constexpr int kSize = 4500;
  Dice dice(0);
  Model model{.variables = std::vector<Variable>(kSize, {.lower = 0, .upper = 9})};
  for (int j = 0; j < kSize; ++j) {
    model.objective.body.linear.push_back({j, dice.Real(1, 9)});
    model.constraints.push_back({.body = {.linear = {{j, 1}, {(j + 1) % kSize, dice.Real(1, 2)}}}, .lower = 1});
  }
  const Result result = Solve(model, With({{"duals", "on"}}));
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_EQ(result.duals.size(), kSize);
  EXPECT_EQ(StatisticsOf(result, "nlp").calls, 0);
}

// The shares add up to 1 + 2e-15, as they do when a program prints them with 15 digits.
TEST(Decimals, SharesThatMissOneByTheirLastDigitDoNotForceTheirWholeToZero) {
  for (const double unit : {1.0, 1e-6, 1e3}) {
    Builder b;
    const Expr whole = b.Real(0);
    Expr parts = 0;
    for (const double share : {0.266244539346611, 0.173289768991459, 0.560465691661932}) {
      const Expr part = b.Real(0);
      b.Equal(part, share * whole);
      parts = parts + part;
    }
    b.Equal(parts, whole);
    b.AtMost(whole, 5000 * unit);
    const Model model = b.Maximize(whole / unit);
    ExpectOptimal(model, Solve(model), 5000);
  }
}

TEST(TrueProofs, SharesThatWereRoundedLeaveTheirTotalFree) {
  for (const double third : {0.333333333333333, 0.3333333333, 0.33333333}) {
    Builder b;
    const Expr total = b.Real(0, 10), first = b.Real(0), second = b.Real(0), last = b.Real(0);
    for (const Expr part : {first, second, last}) b.Equal(part, third * total);
    b.Equal(first + second + last, total);
    const Model model = b.Minimize(Square(first - 1) + Square(second - 1) + Square(last - 1));
    ExpectOptimal(model, Solve(model, {}), 0);
  }
}

// Along y = 3 x the form falls by 4e-13 y^2, which a tangent of the whole form would cut off.
TEST(NearlyConvexForms, AreNotKeptWhole) {
  Builder b;
  const Expr x = b.Real(-900, 900), y = b.Real(-900, 900);
  const Model model = b.Minimize(9 * Square(x) - 6 * (x * y) + 0.9999999999996 * Square(y) + b.Integer(2, 4));
  const Result result = Solve(model, With({{"disaggregation", "false"}}));
  ASSERT_EQ(result.status, Status::kOptimal);
  EXPECT_LE(result.bound.value(), 2 - 3.24e-7);
}

}  // namespace
}  // namespace minlp::testing
