// Random conditions, written as AMPL and worked out here, at every point of a small grid.

#include <functional>
#include <random>

#include "solver/io/write.h"
#include "solver/methods/solve.h"
#include "solver/model/check.h"
#include "solver/model/logic.h"
#include "tests/solver/io/mod_support.h"

namespace minlp::testing {
namespace {

using Point = std::vector<double>;

struct Formula {
  std::string text;
  std::function<double(const Point&)> value;
};

class Generator {
 public:
  explicit Generator(int seed) : random_(seed) {}

  Formula Number(int depth) {
    const int choice = Below(depth == 0 ? 2 : 7), k = Below(3);
    if (choice == 0) return {std::to_string(k), [=](const Point&) { return k; }};
    if (choice == 1) return {"x[" + std::to_string(k) + "]", [=](const Point& x) { return x[k]; }};
    const Formula a = Number(depth - 1), b = Number(depth - 1), c = Condition(depth - 1);
    if (choice == 2)
      return {"(" + a.text + " - " + b.text + ")", [=](const Point& x) { return a.value(x) - b.value(x); }};
    if (choice == 3) return {a.text + " * " + b.text, [=](const Point& x) { return a.value(x) * b.value(x); }};
    if (choice == 4) {
      return {"(" + a.text + " less " + b.text + ")",
              [=](const Point& x) { return std::max(a.value(x) - b.value(x), 0.0); }};
    }
    if (choice == 5) {
      return {"(numberof " + a.text + " in ({i in 0..2} x[i]))",
              [=](const Point& x) { return std::ranges::count(x, a.value(x)); }};
    }
    return {"(if " + c.text + " then " + a.text + " else " + b.text + ")",
            [=](const Point& x) { return c.value(x) != 0 ? a.value(x) : b.value(x); }};
  }

  Formula Condition(int depth) {
    using Test = std::pair<std::string, std::function<bool(double, double)>>;
    static const std::vector<Test> relations{{"<", std::less()},           {"<=", std::less_equal()},
                                             {"==", std::equal_to()},      {"!=", std::not_equal_to()},
                                             {">=", std::greater_equal()}, {">", std::greater()}};
    static const std::vector<Test> junctions{{"and", std::logical_and()},
                                             {"or", std::logical_or()},
                                             {"==>", std::less_equal()},
                                             {"<==", std::greater_equal()},
                                             {"<==>", std::equal_to()}};
    const auto join = [&](const std::vector<Test>& tests, const Formula& a, const Formula& b) -> Formula {
      const Test& test = tests[Below(static_cast<int>(tests.size()))];
      return {"(" + a.text + " " + test.first + " " + b.text + ")",
              [=](const Point& x) { return test.second(a.value(x), b.value(x)); }};
    };
    const int choice = Below(depth == 0 ? 1 : 8);
    const Formula a = choice < 4 ? Number(depth) : Condition(depth - 1);
    if (choice == 0) return join(relations, a, Number(depth));
    if (choice == 1) {
      return {"(" + a.text + " in {-1} union 1..2)",
              [=](const Point& x) { return a.value(x) == -1 || a.value(x) == 1 || a.value(x) == 2; }};
    }
    if (choice == 2) {
      return {"(exists {i in 0..1} x[i] > " + a.text + ")",
              [=](const Point& x) { return std::max(x[0], x[1]) > a.value(x); }};
    }
    if (choice == 3) {
      return {"alldiff(x[0], x[1], " + a.text + ")",
              [=](const Point& x) { return x[0] != x[1] && x[0] != a.value(x) && x[1] != a.value(x); }};
    }
    if (choice == 4) return {"(not " + a.text + ")", [=](const Point& x) { return a.value(x) == 0; }};
    return join(junctions, a, Condition(depth - 1));
  }

 private:
  int Below(int count) { return static_cast<int>(random_() % count); }

  std::mt19937 random_;
};

bool Accepts(const Model& model, const Point& x) {
  const std::vector<double> values = logic::Evaluate(model.graph, x);
  return std::ranges::all_of(model.logical_constraints,
                             [&](const auto& each) { return values[each.condition] == 1; }) &&
         std::ranges::all_of(model.constraints, [&](const Constraint& row) {
           return row.lower <= ValueOf(model, row.body, x) && ValueOf(model, row.body, x) <= row.upper;
         });
}

TEST(ModLogic, ReadsAndWritesRandomConditionsWithTheirMeaning) {
  int accepted = 0, rejected = 0;
  for (int seed = 0; seed < 300; ++seed) {
    Generator generator(seed);
    const Formula condition = generator.Condition(3), cost = generator.Number(2);
    const std::string text = "var x {0..2} integer; minimize f: " + cost.text + "; c: " + condition.text + ";";
    const Model read = ReadModel(text);
    for (const Model& model : {read, ReadModel(WriteModel(read, Format::kMod))}) {
      for (int k = 0; k < 27; ++k) {
        const std::div_t digits = std::div(k / 3, 3);
        const Point x{k % 3 - 1.0, digits.rem + 0.0, digits.quot + 0.0};
        ASSERT_EQ(Accepts(model, x), condition.value(x) != 0) << text;
        ASSERT_EQ(ValueOf(model, model.objective.body, x), cost.value(x)) << text;
        ++(Accepts(model, x) ? accepted : rejected);
      }
    }
  }
  EXPECT_GT(std::min(accepted, rejected), 3000);
}

TEST(ModLogic, SolvesRandomModelsAsEnumerationDoes) {
  int feasible = 0;
  for (int seed = 0; seed < 150; ++seed) {
    Generator generator(seed);
    const Formula condition = generator.Condition(2), cost = generator.Number(2);
    const std::string text = "var x {0..2} in -1..2; minimize f: " + cost.text + "; c: " + condition.text + ";";
    double best = kInfinity;
    for (int k = 0; k < 64; ++k) {
      const Point x{(k & 3) - 1.0, (k >> 2 & 3) - 1.0, (k >> 4) - 1.0};
      if (condition.value(x) != 0) best = std::min(best, cost.value(x));
    }
    const Result result = Solve(ReadModel(text), {});
    ASSERT_EQ(result.status, best < kInfinity ? Status::kOptimal : Status::kInfeasible) << text;
    if (best == kInfinity) continue;
    ASSERT_NEAR(*result.objective, best, 1e-5) << text;
    ++feasible;
  }
  EXPECT_GT(feasible, 75);
}

TEST(ModLogic, NeedsABranchOnlyWhereItIsTaken) {
  const Model read = ReadModel("var x; c: x <= 0 or log(x) >= 1; d: (if x >= 1 then log(x) else x - 1) <= 0 or x = 9;");
  for (const Model& model : {read, ReadModel(WriteModel(read, Format::kMod))}) {
    EXPECT_TRUE(Accepts(model, {-1}));
    EXPECT_FALSE(Accepts(model, {0.5}));
    EXPECT_FALSE(Accepts(model, {3}));
    EXPECT_TRUE(Accepts(model, {9}));
  }
  EXPECT_EQ(ReadModel("var x {1..2}; c {i in 1..2}: i > 1 ==> x[i-1] = 0 or x[i] = 0;").logical_constraints.size(), 1);
}

TEST(ModLogic, PutsAPointNearAJumpOnItsOwnSide) {
  const Model model = ReadModel(
      "var x >= 0 <= 4; var n integer >= 0 <= 4;"
      "maximize o: 0.2*x - 0.1*n + (if 3*x - 3*n >= 1 then 4.9 / sqrt(3*x - 3*n) else 1);");
  constexpr double kEdge = 10.0 / 3, kOnEdge = 0.2 * kEdge - 0.3 + 4.9;
  EXPECT_NEAR(CheckPoint(model, Point{kEdge, 3}).objective, kOnEdge, 1e-9);
  EXPECT_NEAR(CheckPoint(model, Point{std::nextafter(kEdge, 0), 3}).objective, kOnEdge, 1e-9);
  EXPECT_NEAR(CheckPoint(model, Point{kEdge - 2e-13, 3}).objective, kOnEdge - 3.9, 1e-9);

  const Result result = Solve(model, {});
  ASSERT_EQ(result.status, Status::kOptimal);
  EXPECT_NEAR(result.objective.value(), kOnEdge, 1e-3);
  EXPECT_GE(3 * result.values[0] - 3 * result.values[1], 1 - 1e-13);
}

TEST(ModLogic, WritesSemiIntegers) {
  const Variable n = ReadModel(WriteModel(ReadModel("var n in {0} union 3..5;"), Format::kMod)).variables[0];
  EXPECT_EQ(std::tuple(n.type, n.lower, n.upper), std::tuple(VariableType::kSemiinteger, 3, 5));
}

}  // namespace
}  // namespace minlp::testing
