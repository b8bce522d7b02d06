#include "solver/branching/orbits.h"

#include <gtest/gtest.h>

#include "solver/methods/solve.h"
#include "tests/solver/support/builder.h"
#include "tests/solver/support/random_models.h"
#include "tests/solver/support/shelf.h"

namespace minlp::testing {
namespace {

TEST(Orbits, OutlastABranchOnAMachineInTheMiddle) {
  const Orbits orbits({{1, 0, 2, 3}, {0, 2, 1, 3}});
  EXPECT_EQ(orbits.MatesOf(0, kAllSymmetries), (std::vector{1, 2}));
  EXPECT_EQ(orbits.MatesOf(0, orbits.Keeping(1, kAllSymmetries)), std::vector{2});
  EXPECT_TRUE(orbits.MatesOf(3, kAllSymmetries).empty());
}

TEST(Orbits, EndAtAColumnThatTheProblemDoesNotHave) {
  const Orbits orbits({{1, 0}});
  EXPECT_EQ(orbits.KeepingOrbit(0, kAllSymmetries), kAllSymmetries);
  for (const int column : {-1, 2}) {
    EXPECT_EQ(orbits.Keeping(column, kAllSymmetries), 0);
    EXPECT_EQ(orbits.KeepingOrbit(column, kAllSymmetries), 0);
  }
}

/// Equal machines take jobs under a capacity. On a `ring` only neighbours hinder each other, which leaves the
/// rotations alone as symmetries.
Model Machines(unsigned seed, bool ring) {
  constexpr int kMachines = 4, kJobs = 3;
  Dice dice(seed);
  Builder b;
  std::vector<std::vector<Expr>> takes(kMachines);
  for (std::vector<Expr>& machine : takes) {
    for (int job = 0; job < kJobs; ++job) machine.push_back(b.Binary());
  }
  const double capacity = dice.Real(2, 5), hindrance = dice.Weight(), curvature = dice.Weight();
  std::vector<Expr> loads(kMachines, 0);
  Expr cost = 0;
  for (int job = 0; job < kJobs; ++job) {
    const double size = dice.Real(1, 3), gain = dice.Real(1, 9);
    Expr copies = 0;
    for (int m = 0; m < kMachines; ++m) {
      loads[m] = loads[m] + size * takes[m][job];
      copies = copies + takes[m][job];
      if (ring) cost = cost + hindrance * takes[m][job] * takes[(m + 1) % kMachines][(job + 1) % kJobs];
    }
    b.AtMost(copies, dice.Whole(1, 3));
    cost = cost - gain * copies;
  }
  for (const Expr load : loads) {
    b.AtMost(load, capacity);
    cost = cost + curvature * Call("exp", 0.4 * load);
  }
  return b.Minimize(cost);
}

TEST(Orbits, KeepTheOptimumOfSymmetricModelsInFewerNodes) {
  // No heuristic may find what a wrong branch would lose.
  using enum Technique;
  std::int64_t nodes = 0, plain_nodes = 0;
  for (int seed = 0; seed < Draws(30); ++seed) {
    SCOPED_TRACE(seed);
    const Model model = Machines(seed, seed % 2 == 0);
    const char* rule = seed % 3 == 0 ? "strong" : "pseudocost";
    const Result result = Solve(model, With({{"branching", rule}}, Only({kPropagation, kMarginals, kSymmetry})));
    ExpectOptimal(model, result, Enumerate(model).value);
    nodes += result.nodes;
    plain_nodes += Solve(model, With({{"branching", rule}}, Only({kPropagation, kMarginals}))).nodes;
  }
  EXPECT_LT(3 * nodes, 2 * plain_nodes);
}

TEST(Orbits, OutlastACheckpointOfTheSameSymmetries) {
  using enum Technique;
  const Options options =
      With({{"branching", "pseudocost"}, {"node_limit", "2"}}, Only({kPropagation, kMarginals, kSymmetry}));
  std::array<std::int64_t, 2> nodes{};
  for (int seed = 0; seed < Draws(10); ++seed) {
    SCOPED_TRACE(seed);
    const Model model = Machines(seed, seed % 2 == 0);
    for (const int forgets : {0, 1}) {
      Shelf shelf;
      Result slice = Solve(model, options, {}, {}, &shelf);
      while (slice.status == Status::kNodeLimit) {
        shelf.frontier.value().tree.value().fingerprint_of_symmetries += forgets;
        slice = Solve(model, options, {}, {}, &shelf);
        nodes[forgets] += slice.nodes;
      }
      ExpectOptimal(model, slice, Enumerate(model).value);
    }
  }
  EXPECT_LT(nodes[0], nodes[1]);
}

}  // namespace
}  // namespace minlp::testing
