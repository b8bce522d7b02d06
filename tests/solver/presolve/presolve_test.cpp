#include <gtest/gtest.h>

#include "solver/presolve/symmetry.h"
#include "tests/solver/support/examples.h"
#include "tests/solver/support/random_models.h"
#include "tests/solver/support/root_node.h"

namespace minlp::testing {
namespace {

using enum Technique;

const Problem& Reduced(const RootNode& root) { return root.presolved.problem; }

TEST(Presolve, DropsSingletonRedundantAndDuplicateRows) {
  Builder b;
  const Expr x = b.Real(0, 9), y = b.Real(0, 9), fixed = b.Real(2, 2);
  b.AtMost(fixed * x, 8);
  b.AtMost(x + y, 100);
  b.AtMost(x * y + y, 6);
  b.AtMost(2 * (x * y) + 2 * y, 10);
  const Model model = b.Maximize(x + 3 * y);
  EXPECT_EQ(Reduced(RootNode(model, Only({}))).rows.size(), 4);
  const RootNode root(model, Only({kPresolve}));
  EXPECT_EQ(Reduced(root).rows.size(), 1);
  EXPECT_EQ(Reduced(root).size(), 2);
  ExpectOptimal(model, Solve(model), 15);
}

TEST(Presolve, DropsALimitOnAProductOnlyIfAnotherSaysAsMuch) {
  struct Case {
    double area, power;
    std::size_t rows;
    double optimum;
  };
  for (const Case& c : {Case{16, 1, 1, 8}, Case{9, 1, 1, 8}, Case{25, 1, 2, 10}, Case{16, 2, 2, 8}}) {
    Builder b;
    const Expr x = b.Real(1, 30), y = b.Real(1, 30);
    b.AtMost(16 / y, x);
    b.AtMost(c.area, x * Pow(y, c.power));
    const Model model = b.Minimize(x + y);
    EXPECT_EQ(Reduced(RootNode(model, Only({kPresolve}))).rows.size(), c.rows);
    ExpectOptimal(model, Solve(model), c.optimum);
  }
}

TEST(Presolve, SubstitutesAndRestoresADefinedVariable) {
  Builder b;
  const Expr x = b.Real(0, 9), y = b.Real(0, 9);
  b.Equal(y, 2 * x + 1);
  const Model model = b.Minimize(Square(x - 3) + Square(y - 2));
  EXPECT_EQ(Reduced(RootNode(model, Only({kPresolve}))).size(), 2);
  EXPECT_EQ(Reduced(RootNode(model, Only({kPresolve, kSubstitution}))).size(), 1);
  ExpectOptimal(model, Solve(model), 5);
}

TEST(Presolve, FindsAModelConvexWhoseObjectiveAnEqualityDefines) {
  Builder b;
  const Expr t = b.Real(), x = b.Real(-5, 5), n = b.Integer(-5, 5);
  b.Equal(t, Square(x - n) + Square(x - 1.4));
  const Model model = b.Minimize(t);
  EXPECT_EQ(Solve(model, With({{"dual_reductions", "off"}})).convexity, Convexity::kNotProved);
  const Result result = Solve(model);
  EXPECT_EQ(result.convexity, Convexity::kProved);
  ExpectOptimal(model, result, 0.08);
}

TEST(Presolve, MakesAConcaveVariableBinary) {
  Builder b;
  const Expr x = b.Real(-1, 3), y = b.Real(0, 2);
  const Model model = b.Minimize(x * y - Square(x) + Square(y - 1));
  EXPECT_EQ(Reduced(RootNode(model, Only({kPresolve, kDualReductions}))).IntegerColumns().size(), 1);
  ExpectOptimal(model, Solve(model), -8);
}

TEST(Presolve, KeepsAPoleThatCancels) {
  Builder b;
  const Expr n = b.Integer(0, 3);
  const Model model = b.Minimize(n / n + n);
  ExpectOptimal(model, Solve(model), 2);
}

TEST(DominatedColumns, AreFixedAndTheOptimumOfEnumerationRemains) {
  std::int64_t fixed = 0;
  for (int seed = 0; seed < Draws(60); ++seed) {
    Dice dice(seed);
    Builder b;
    const double unit = std::array{1.0, 1e-4, 3e6}[seed % 3];
    Expr cost = 0, weight = 0, worth = 0;
    for (int group = 0; group < 3; ++group) {
      Expr chosen = 0;
      for (int k = 0; k < 3; ++k) {
        const Expr x = b.Binary();
        chosen = chosen + x;
        cost = cost + dice.Whole(-4, 2) * x;
        weight = weight + unit * dice.Whole(1, 3) * x;
        worth = worth + dice.Whole(0, 2) * x;
      }
      b.Within(dice.Whole(0, 1), chosen, dice.Whole(0, 4) == 0 ? 2 : 1);
    }
    b.AtMost(weight, 6.5 * unit);
    b.Within(2, worth, dice.Whole(0, 3) == 0 ? 3 : kInfinity);
    const Model model = b.Minimize(cost);
    const Enumeration truth = Enumerate(model);
    Options options = Only({kPresolve, kDualReductions, kDominatedColumns});
    options.known_solution = truth.point;
    const Result result = Solve(model, options);
    ExpectAgreement(model, result, truth);
    fixed += StatisticsOf(result, "dominated_columns").yield;
  }
  EXPECT_GT(fixed, 60);
}

TEST(DominatedColumns, NeedARivalThatHasRoomAndTakesTheirValues) {
  for (int hindrance = 0; hindrance < 3; ++hindrance) {
    Builder b;
    const Expr cheap = hindrance == 1 ? b.Integer(0, kInfinity) : b.Real(0, hindrance == 2 ? 1 : kInfinity);
    const Expr dear = b.Real(0);
    b.AtMost(2.5, cheap + dear);
    const Model model = b.Minimize(2 * cheap + 3 * dear);
    const Result result = Solve(model, Only({kPresolve, kDualReductions, kDominatedColumns}));
    ExpectOptimal(model, result, std::array{5.0, 5.5, 6.5}[hindrance]);
    EXPECT_EQ(StatisticsOf(result, "dominated_columns").yield, hindrance == 0 ? 1 : 0);
  }
}

TEST(Symmetry, IsFoundAmongManyColumnsThatHaveNone) {
  Problem problem;
  for (int j = 0; j < 8000; ++j) {
    problem.objective.linear.push_back({problem.AddColumn({0, 9}, true), j < 7997 ? j + 1.0 : 0.5});
    // The last three cost the same, but one of them has another neighbour.
    if (j > 0) problem.rows.push_back({{.linear = {{j < 7998 ? j - 1 : 5, 1}, {j, 1}}}, {1, kInfinity}});
  }
  minlp::Run run{Options()};
  ASSERT_EQ(Symmetries(problem).Break(run), 1);
  EXPECT_EQ(problem.rows.back().form.linear, (std::vector<LinearTerm>{{7998, -1}, {7999, 1}}));
}

TEST(Symmetry, ShrinksTheTreeAndKeepsTheOptimum) {
  const Model model = Assignment(1, 7, 4);
  const Result plain = Solve(model, Only({kPropagation, kDisaggregation}));
  Options options = Only({kPropagation, kDisaggregation, kSymmetry});
  options.known_solution = plain.values;
  const Result ordered = Solve(model, options);
  ExpectOptimal(model, ordered, plain.objective.value_or(0));
  EXPECT_LT(2 * ordered.nodes, plain.nodes);
}

TEST(Symmetry, LeavesColumnsAloneThatDifferInAnyWay) {
  for (int difference = 0; difference <= 4; ++difference) {
    Builder b;
    const Expr x = b.Real(1, 3), y = b.Real(1, difference == 1 ? 4 : 3);
    b.AtMost(Call("sin", x) + Call(difference == 2 ? "cos" : "sin", y), 1);
    const Model model =
        b.Minimize((difference == 3 ? Pow(x, y) : x * y) + Square(x) + (difference == 4 ? 2 : 1) * Square(y));
    EXPECT_EQ(StatisticsOf(Solve(model, Only({kSymmetry})), "symmetry").yield, difference == 0 ? 1 : 0) << difference;
  }
}

TEST(Restarts, PresolveAgainAndKeepTheOptimum) {
  int restarts = 0;
  for (int seed = 0; seed < 5; ++seed) {
    Model model = Knapsack(seed, 40);
    const Result plain = Solve(model, Only({}));
    for (std::size_t j = 0; j < plain.values.size(); ++j) model.variables[j].start = plain.values[j];
    const Options options = Only({kPresolve, kMarginals, kRestarts});
    const Result result = Solve(model, options);
    ExpectOptimal(model, result, plain.objective.value_or(0));
    restarts += static_cast<int>(StatisticsOf(result, "restarts").yield);
  }
  EXPECT_GE(restarts, 2);
}

// A tool that derives big-M from the bounds leaves such a coefficient in a row whose variables are all fixed.
TEST(Presolve, FixesNoBinaryByTheRoundingOfConstantsThatCancel) {
  for (const double big : {1.8e-15, -1.8e-15, 1e-17}) {
    Builder b;
    const Expr pressure = b.Real(7.3, 7.3), on = b.Binary();
    const double side = std::log(7.3) + 13.1;
    b.Within(side, Call("log", pressure) + 13.1 + big * on, side);
    const Model model = b.Maximize(on);
    ExpectOptimal(model, Solve(model, {}), 1);
  }
}

TEST(Presolve, FixesNoProductByTheRoundingOfConstantsThatCancel) {
  for (const double big : {1.8e-15, -1.8e-15, 1e-17}) {
    Builder b;
    const Expr pressure = b.Real(7.3, 7.3), on = b.Binary(), flow = b.Real(1, 2);
    const double side = std::log(7.3) + 13.1;
    b.Within(side, Call("log", pressure) + 13.1 + big * on * flow, side);
    const Model model = b.Maximize(on + flow);
    ExpectOptimal(model, Solve(model, {}), 3);
  }
}

}  // namespace
}  // namespace minlp::testing
