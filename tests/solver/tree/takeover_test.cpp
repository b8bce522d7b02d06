#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "solver/checkpoint/frontier.h"
#include "solver/methods/solve.h"
#include "tests/solver/generated/dice.h"
#include "tests/solver/support/builder.h"
#include "tests/solver/support/shelf.h"

namespace minlp::testing {
namespace {

/// Numbers go to two sides, and the square of the difference is the cost. That is a maximum cut in which no relaxation
/// sees anything. With a `tilt` on one number, a point is no longer as good as its mirror image.
std::pair<Model, double> Partition(unsigned seed, double tilt) {
  constexpr int kSize = 8;
  generated::Dice dice(seed);
  Builder b;
  Expr difference = 0, first = 0;
  std::vector<double> differences{0};
  for (int j = 0; j < kSize; ++j) {
    const double number = dice.Whole(1000, 9999);
    const Expr side = b.Binary();
    first = j == 0 ? side : first;
    difference = difference + number * (2 * side - 1);
    for (std::size_t k = 0, count = differences.size(); k < count; ++k) {
      differences.push_back(differences[k] + number);
      differences[k] -= number;
    }
  }
  double least = kInfinity;
  for (unsigned k = 0; k < differences.size(); ++k)
    least = std::min(least, differences[k] * differences[k] + tilt * (k & 1U));
  return {b.Minimize(Square(difference) + tilt * first), least};
}

TEST(Takeover, ARelaxatorsTreeFindsTheOptimumOnOneOrTwoThreads) {
  for (unsigned seed = 0; seed < 3; ++seed) {
    const auto [model, least] = Partition(seed, std::array{0, -50, 50}[seed]);
    const Options options = With({{"threads", seed == 0 ? "2" : "1"}, {"relative_gap", "0"}},
                                 Only({Technique::kSemidefiniteBound, Technique::kRelaxatorBranching}));
    Shelf shelf;
    Solve(model, With({{"node_limit", "0"}}, options), {}, {}, &shelf);
    // As if the relaxator had won before the checkpoint.
    shelf.frontier.value().tree.value().is_of_relaxator = true;
    const Result result = Solve(model, options, {}, {}, &shelf);
    ExpectOptimal(model, result, least);
    EXPECT_GT(StatisticsOf(result, "relaxator_branching").yield, 0);
  }
}

TEST(Takeover, TheRelaxatorWinsADenseCutAndTheFrontierSaysSo) {
  generated::Dice dice(1);
  Builder b;
  std::vector<Expr> spins;
  Expr sum = 0;
  while (spins.size() < 80) {
    const Expr spin = 2 * b.Binary() - 1;
    for (const Expr other : spins) sum = sum + dice.Signed() * (spin * other);
    spins.push_back(spin);
  }
  Shelf shelf;
  const Result result = Solve(b.Minimize(sum), With({{"node_limit", "1"}}), {}, {}, &shelf);
  EXPECT_EQ(result.status, Status::kNodeLimit);
  EXPECT_EQ(StatisticsOf(result, "relaxator_branching").calls, 1);
  EXPECT_TRUE(shelf.frontier.value().tree.value().is_of_relaxator);
}

// The semidefinite bound on points in a square is no better than the LP's, and its nodes cost far more.
TEST(Takeover, AnLpThatLeadsKeepsTheNodesAfterACheckpoint) {
  Builder b;
  const Expr least = b.Real(0, 2);
  std::vector<std::pair<Expr, Expr>> points;
  while (points.size() < 9) {
    const Expr x = b.Real(0, 1), y = b.Real(0, 1);
    for (const auto& [u, v] : points) b.AtMost(least, x * x - 2 * x * u + u * u + y * y - 2 * y * v + v * v);
    points.emplace_back(x, y);
  }
  const Model model = b.Maximize(least);
  Shelf shelf;
  Solve(model, With({{"node_limit", "20"}}), {}, {}, &shelf);
  ASSERT_FALSE(shelf.frontier.value().tree.value().is_of_relaxator);
  const Result result = Solve(model, With({{"node_limit", "600"}}), {}, {}, &shelf);
  EXPECT_GT(StatisticsOf(result, "semidefinite_bound").calls, 0);
  EXPECT_EQ(StatisticsOf(result, "relaxator_branching").calls, 0);
}

}  // namespace
}  // namespace minlp::testing
