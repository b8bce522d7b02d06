#include <gtest/gtest.h>

#include <array>

#include "tests/solver/support/examples.h"
#include "tests/solver/support/root_node.h"

namespace minlp::testing {
namespace {

using enum Technique;

struct CutCase {
  Technique technique;
  Model (*make)(unsigned seed);
};

/// Runs the one family of cuts, and expects every row to hold at every feasible point. Returns what the bound gained.
double GainOfCuts(const Model& model, Technique technique) {
  Options options = Only({technique});
  options.Switch(kDisaggregation, true);
  options.Switch(kProbing, technique == kImpliedBoundCuts || technique == kCliqueCuts || technique == kPerspectiveCuts);
  // Supporting hyperplanes replace tangents, so they are measured from a rough relaxation, and without further ones.
  const bool rough = technique == kSupportingHyperplanes;
  const double before = RootNode(model, options).Relax(rough ? 1e9 : 1e-7).lp.Bound();

  RootNode root(model, options);
  if (root.presolved.infeasible || before == kInfinity) return 0;
  if (technique == kPerspectiveCuts) AddPerspectiveTerms(root.formulation, root.implications);
  Workspace& work = root.Relax(rough ? 1e9 : 1e-7);
  CutLoop cuts(work, root.implications);
  for (int round = 0; round < 5 && work.lp.Bound() < kInfinity && cuts.Round(work) > 0; ++round) {
    work.ResolveWithEstimators(rough ? 0 : 100, 1e-7);
  }
  for (const std::vector<double>& point : FeasiblePoints(model)) {
    const std::vector<double> lifted = root.formulation.Lift(root.presolved.Project(point));
    for (int i = 0; i < work.lp.Rows(); ++i) {
      if (work.lp.RowAt(i)->Violation(lifted) > 1e-7 * work.lp.RowAt(i)->Norm()) {
        ADD_FAILURE() << "row " << i << " cuts off " << ::testing::PrintToString(point);
        return 0;
      }
    }
  }
  return work.lp.Bound() - before;
}

class EveryCut : public ::testing::TestWithParam<CutCase> {};

TEST_P(EveryCut, RaisesTheBoundAndKeepsAllFeasiblePoints) {
  int raised = 0;
  for (int seed = 0; seed < 5; ++seed) raised += GainOfCuts(GetParam().make(seed), GetParam().technique) > 1e-3 ? 1 : 0;
  EXPECT_GE(raised, 2);
}

TEST_P(EveryCut, KeepsAllFeasiblePointsOfRandomModels) {
  for (int seed = 0; seed < Draws(10); ++seed) {
    SCOPED_TRACE(seed);
    for (const Family family : {Family::kQuadratic, Family::kConvex, Family::kLinear}) {
      EXPECT_GT(GainOfCuts(RandomModel(family, seed), GetParam().technique), -1e-4);
    }
  }
}

Model SmallKnapsack(unsigned seed) { return Knapsack(seed); }
Model OnBox(unsigned seed) { return BoxQuadratic(seed, false); }
Model OnSimplex(unsigned seed) { return BoxQuadratic(seed, true); }

/// A switch holds two flows by one row, which says less than a row for each.
Model SharedSwitch(unsigned seed) {
  Builder b;
  const Expr x = b.Real(0, 1), y = b.Real(0, 2), on = b.Binary();
  b.AtMost(x + y, 3 * on);
  return b.Minimize((1 + 0.1 * seed) * on - 2 * x + y);
}

/// Flows that each need a set-up share one capacity.
Model SharedPipe(unsigned seed) {
  Builder b;
  Expr profit = 0, flow = 0;
  for (int k = 0; k < 3; ++k) {
    const Expr x = b.Real(0, 1.5 + 0.25 * k), on = b.Binary();
    b.AtMost(x, (1.5 + 0.25 * k) * on);
    profit = profit + 8 * x - 7 * on;
    flow = flow + x;
  }
  b.AtMost(flow, 2.25 + 0.25 * seed);
  return b.Maximize(profit);
}

/// The nearest point of a skew lattice, in a unit that follows the seed.
Model NearestInSquares(unsigned seed) {
  Dice dice(seed);
  Builder b;
  const Expr x = b.Integer(-3, 3), y = b.Integer(-3, 3);
  const double unit = std::array{1.0, 300.0, 0.5}[seed % 3];
  return b.Minimize(Square(unit * (x + 0.3 * y - dice.Real(0, 2))) +
                    2 * Square(unit * (0.7 * x - y - dice.Real(0, 2))));
}

INSTANTIATE_TEST_SUITE_P(
    Families, EveryCut,
    ::testing::Values(CutCase{kGomoryCuts, SmallKnapsack}, CutCase{kMirCuts, SmallKnapsack},
                      CutCase{kCoverCuts, SmallKnapsack}, CutCase{kMirCuts, SharedPipe}, CutCase{kCliqueCuts, Packing},
                      CutCase{kZeroHalfCuts, Packing}, CutCase{kImpliedBoundCuts, SharedSwitch},
                      CutCase{kPerspectiveCuts, FixedCharge}, CutCase{kSupportingHyperplanes, Ball},
                      CutCase{kDisjunctiveCuts, Ball}, CutCase{kRltCuts, OnSimplex}, CutCase{kOddCycleCuts, OnBox},
                      CutCase{kEigenvectorCuts, OnSimplex}, CutCase{kCoveringCuts, TrimLoss},
                      CutCase{kConicMirCuts, NearestInNorm}, CutCase{kDisjunctiveConicCuts, NearestInNorm},
                      CutCase{kDisjunctiveConicCuts, NearestInSquares}),
    [](const auto& info) {
      return DescribeTechniques()[static_cast<int>(info.param.technique)].name + std::to_string(info.index);
    });

TEST(CutLoop, ASeparatorThatGainsNothingBelowTheRootRunsLessOften) {
  constexpr int kRounds = 200;
  const auto calls_with = [](double gain) {
    RootNode root(BoxQuadratic(0, true), Only({kRltCuts, kDisaggregation}));
    Workspace& work = root.Relax();
    CutLoop cuts(work, {});
    work.relaxation.SetAtRoot(false);
    for (int round = 0; round < kRounds; ++round) {
      work.relaxation.Save();
      cuts.Round(work);
      work.Resolve();
      cuts.Credit(work, gain);
      work.relaxation.Restore();
      work.Resolve();
    }
    return root.run[kRltCuts].calls.load();
  };
  EXPECT_EQ(calls_with(1), kRounds);
  EXPECT_LT(calls_with(0), kRounds / 2);
}

// Example (4.17) of Belotti et al. (2012). The hull's lowest x1 is at x2 = 1.
TEST(DisjunctiveCuts, CloseTheGapOfTheDisc) {
  Builder b;
  const Expr x1 = b.Real(-2, 2), x2 = b.Binary();
  b.AtMost(Square(x1 - 0.5) + Square(x2 - 0.75), 1);
  // Without disaggregation the square of the binary stays curved, as in the paper.
  RootNode root(b.Minimize(x1), Only({kDisjunctiveCuts}));
  Workspace& work = root.Relax();
  EXPECT_NEAR(work.lp.Bound(), -0.5, 1e-5);
  CutLoop cuts(work, {});
  EXPECT_EQ(cuts.Round(work), 1);
  work.ResolveWithEstimators(100, 1e-8);
  EXPECT_NEAR(work.lp.Bound(), (2 - std::sqrt(15)) / 4, 1e-3);
}

}  // namespace
}  // namespace minlp::testing
