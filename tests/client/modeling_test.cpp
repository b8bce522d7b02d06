#include "client/cpp/modeling.h"

#include <gtest/gtest.h>

#include <cmath>

#include "solver/methods/solve.h"

namespace minlp {
namespace {

TEST(Modeling, SolvesChangesAndSolvesAgain) {
  ModelBuilder m;
  const Var x = m.Continuous("x", 0, 4);
  const Var n = m.Integer("n", 0, 5);
  const int limit = m.Add(Exp(x) + Pow(n, 2) <= 6);
  m.Maximize(x + n);
  Result result = Solve(m.model());
  EXPECT_NEAR(result.objective.value_or(0), 2 + std::log(2), 1e-3);

  m.StartFrom(result);
  EXPECT_EQ(m.variable(n).start, 2);
  m.constraint(limit).upper = 20;
  m.variable(n).upper = 3;
  result = Solve(m.model());
  EXPECT_NEAR(m.Value(Exp(x), result), 11, 1e-2);
  EXPECT_EQ(m.Value(m.Find("n"), result), 3);
}

TEST(Modeling, OperatorsMeanWhatTheySay) {
  ModelBuilder m;
  const Var x = m.Continuous("x");
  const Var y = m.Continuous("y");
  const Result at{.values = {2, -3}};
  EXPECT_DOUBLE_EQ(m.Value(1 - 2 * (x + 1) * y / 4 - -x + 6 / x, at), 10.5);
  EXPECT_DOUBLE_EQ(m.Value(Max(x, y) - Min(x, y) + SignPower(y, 2) + Sqrt(4) * Abs(y), at), 2);
  Expr twice = x + 1;
  twice += twice;
  EXPECT_EQ(m.Value(twice, at), 6);
  const Constraint& row = m.constraint(m.Add(3 <= x));
  EXPECT_EQ(row.body.constant, 3);
  EXPECT_EQ(row.upper, 0);
}

TEST(Modeling, ALongSumIsOneLinearBody) {
  ModelBuilder m;
  Expr sum;
  for (int k = 1; k <= 100'000; ++k) sum += k * m.Binary("");
  m.Minimize(sum);
  EXPECT_EQ(m.model().objective.body.linear.size(), 100'000);
  EXPECT_EQ(m.model().objective.body.nonlinear, kNoNode);
}

TEST(Modeling, RefusesAnotherModelsVariables) {
  ModelBuilder first;
  ModelBuilder second;
  const Var x = first.Binary("x");
  EXPECT_THROW(x + second.Binary("y"), InputError);
  EXPECT_THROW(second.Add(x <= 1), InputError);
  EXPECT_THROW(first.Value(x, Result{}), InputError);
}

}  // namespace
}  // namespace minlp
