// Each decomposition by itself, with no tree beside it, against values that are worked out or enumerated.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "solver/decomposition/columns/column_generation.h"
#include "solver/decomposition/scenarios/scenario_search.h"
#include "solver/pipeline/subproblems.h"
#include "solver/presolve/algebra.h"
#include "solver/presolve/lowering.h"
#include "tests/solver/support/builder.h"

namespace minlp::testing {
namespace {

struct Outcome {
  double bound = -kInfinity, value = kInfinity;
  std::vector<Row> cuts;
};

Outcome Decompose(const Model& model, Technique technique, double gap, int threads = 1) {
  const Options options{.threads = threads};
  Run run(options);
  Monitor monitor(run, {}, 1);
  const Problem problem = InNormalForm(Lower(model));
  const SolutionChecker checker = [&](std::span<const double> x) {
    return problem.ViolationAt(x) <= 1e-6 ? std::optional(problem.ObjectiveAt(x)) : std::nullopt;
  };
  Incumbent incumbent(problem, checker);
  const Task task{
      .role = Role::kMain, .options = options, .run = run, .make_subproblem = MakeSubproblem, .monitor = &monitor};
  const auto method = technique == Technique::kScenarioDecomposition
                          ? MakeScenarioSearch(problem, FindScenarios(problem).value(), task, incumbent, run)
                          : MakeColumnGeneration(problem, FindRowLinkedBlocks(problem).at(0), task, incumbent, run);
  Outcome outcome;
  for (int round = 0; round < 500 && !method->HasSettled(); ++round) {
    outcome.bound = std::max(outcome.bound, method->Improve({outcome.bound, incumbent.Value() - gap}, run));
    for (Row& cut : method->Cuts()) outcome.cuts.push_back(std::move(cut));
  }
  outcome.value = incumbent.Value();
  return outcome;
}

void MarkLast(int count, int block, Model& model) {
  for (Variable& variable : std::span(model.variables).last(count)) variable.block = block;
}

constexpr std::array kDemands{1.3, 2.2, 4.1, 5.5, 7.0};

/// A unit is off, or runs between half and all of its size. What it does not make is bought, up to `most_bought`.
Model Plant(double unit, double most_bought) {
  Builder b;
  const Expr size = b.Real(unit, 9 * unit) / unit;
  Expr cost = 4 * Pow(size, 0.6);
  for (int s = 0; s < kDemands.size(); ++s) {
    const Expr on = b.Binary(), made = b.Real(0, 9), bought = b.Real(0, most_bought);
    MarkLast(3, s + 1, b.model);
    b.AtMost(made, size * on);
    b.AtMost(0.5 * size * on, made);
    b.Equal(made + bought, kDemands[s]);
    cost = cost + 0.1 * size * on + 1.5 * bought;
  }
  return b.Minimize(cost);
}

/// The cost is concave between the sizes at which some row begins to bind.
double BestPlant(double most_bought) {
  double best = kInfinity;
  for (const double at : kDemands) {
    for (const double size : {1.0, 9.0, at, 2 * at, at - most_bought}) {
      double cost = size < 1 || size > 9 ? kInfinity : 4 * std::pow(size, 0.6);
      for (const double demand : kDemands) {
        const auto buy = [&](double amount) { return amount <= most_bought + 1e-12 ? 1.5 * amount : kInfinity; };
        cost += std::min(buy(demand), size <= 2 * demand ? 0.1 * size + buy(std::max(0.0, demand - size)) : kInfinity);
      }
      best = std::min(best, cost);
    }
  }
  return best;
}

TEST(ScenarioSearch, ClosesACostWithJumpsInAnyUnit) {
  for (const double unit : {1.0, 1e-2, 300.0}) {
    const Outcome outcome = Decompose(Plant(unit, 9), Technique::kScenarioDecomposition, 1e-3);
    EXPECT_LE(outcome.bound, BestPlant(9)) << unit;
    EXPECT_NEAR(outcome.bound, BestPlant(9), 2e-3) << unit;
    EXPECT_NEAR(outcome.value, BestPlant(9), 2e-3) << unit;
  }
}

TEST(ScenarioSearch, AvoidsDesignsThatLeaveAScenarioNoPointOnSeveralThreads) {
  ASSERT_GT(BestPlant(2.3), BestPlant(9) + 0.1);
  const Outcome outcome = Decompose(Plant(1, 2.3), Technique::kScenarioDecomposition, 1e-3, 3);
  EXPECT_LE(outcome.bound, BestPlant(2.3));
  EXPECT_NEAR(outcome.bound, BestPlant(2.3), 2e-3);
}

/// Four plants, each of which makes 0 to 4 at a cost that falls for each further unit, and is `step` dearer than the
/// last.
Model Plants(double demand, double step) {
  Builder b;
  Expr made = 0, cost = 0;
  for (int plant = 0; plant < 4; ++plant) {
    const Expr runs = b.Integer(0, 2), size = b.Integer(0, 2);
    MarkLast(2, plant + 1, b.model);
    made = made + runs * size;
    cost = cost + (1 + step * plant) * (Square(runs) + 2 * size - runs * size);
  }
  const Expr bought = b.Real(0);
  b.AtMost(demand, made + bought);
  return b.Minimize(cost + 3 * bought);
}

// A plant's least costs are 0, 2, 3 and 4 for 0, 1, 2 and 4 units, so their convex hull is its factor for each unit.
TEST(ColumnGeneration, ReachesTheBoundOfTheBlocksHullsAndFindsAPoint) {
  const Outcome equal = Decompose(Plants(8, 0), Technique::kColumnGeneration, 1e-4);
  EXPECT_LE(equal.bound, 8);
  EXPECT_NEAR(equal.bound, 8, 0.05);
  EXPECT_NEAR(equal.value, 8, 1e-6);
  const Outcome unequal = Decompose(Plants(10, 0.25), Technique::kColumnGeneration, 1e-4, 2);
  EXPECT_LE(unequal.bound, 4 + 4 * 1.25 + 2 * 1.5);
  EXPECT_NEAR(unequal.bound, 4 + 4 * 1.25 + 2 * 1.5, 0.1);
}

TEST(ColumnGeneration, ItsCutsHoldAtEveryPointAndTouchSome) {
  const Model model = Plants(10, 0.25);
  const Problem problem = InNormalForm(Lower(model));
  const std::vector<Row> cuts = Decompose(model, Technique::kColumnGeneration, 1e-4).cuts;
  ASSERT_GE(cuts.size(), 4);
  std::vector<double> slacks(cuts.size(), kInfinity), x(problem.size(), 0);
  for (int code = 0; code < 6561; ++code) {
    for (int j = 0, rest = code; j < 8; ++j, rest /= 3) x[j] = rest % 3;
    const std::vector<double> nodes = problem.graph.Evaluate(x);
    for (std::size_t k = 0; k < cuts.size(); ++k)
      slacks[k] = std::min(slacks[k], cuts[k].form.Value(x, nodes) - cuts[k].range.lo);
  }
  EXPECT_GE(std::ranges::min(slacks), -1e-12);
  EXPECT_LT(slacks.back(), 0.05);
}

// A phase pays for mixing two substances, and three phases are enough to keep them apart.
TEST(ColumnGeneration, FindsBlocksThatHaveNoRowsOfTheirOwn) {
  Builder b;
  Expr cost = 0, first = 0, second = 0;
  for (int phase = 0; phase < 3; ++phase) {
    const Expr x = b.Real(0, 1), y = b.Real(0, 1);
    cost = cost + x * y * Call("exp", x - y) + Square(x * y);
    first = first + x;
    second = second + y;
  }
  b.Equal(first, 1);
  b.Equal(second, 1.5);
  const Outcome outcome = Decompose(b.Minimize(cost - first - second), Technique::kColumnGeneration, 1e-4);
  EXPECT_LE(outcome.bound, -2.5);
  EXPECT_NEAR(outcome.bound, -2.5, 0.01);
}

TEST(ColumnGeneration, HoldsAPriceAtTheCostOfAColumnWithoutABound) {
  const Outcome outcome = Decompose(Plants(19, 0), Technique::kColumnGeneration, 1e-4);
  EXPECT_LE(outcome.bound, 16 + 3 * 3);
  EXPECT_NEAR(outcome.bound, 16 + 3 * 3, 0.05);
}

TEST(Decomposition, BeginsAtOnceOnMarkedBlocksUnlessItIsOff) {
  const Model model = Plant(1, 9);
  const Result result = Solve(model, {});
  ExpectOptimal(model, result, BestPlant(9));
  EXPECT_GT(StatisticsOf(result, "scenario_decomposition").yield, 0);
  const Result without = Solve(model, With({{"scenario_decomposition", "off"}}));
  EXPECT_EQ(StatisticsOf(without, "scenario_decomposition").calls, 0);
}

}  // namespace
}  // namespace minlp::testing
