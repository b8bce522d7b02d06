#include "solver/bounds/local_polytope.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "solver/checkpoint/frontier.h"
#include "tests/solver/generated/dice.h"
#include "tests/solver/support/builder.h"
#include "tests/solver/support/shelf.h"

namespace minlp::testing {
namespace {

constexpr int kSites = 6, kLabels = 3;
enum class Graph : std::uint8_t { kChain, kComplete };

/// Sites with three binaries each, of which every third site may also take none.
struct Network {
  Network(unsigned seed, double scale, Graph graph) {
    generated::Dice dice(seed);
    for (int j = 0; j < kSites * kLabels; ++j) {
      problem.AddColumn({0, 1}, true);
      problem.objective.linear.push_back({j, scale * dice.Signed()});
      if (j % kLabels == 0) problem.rows.push_back({{}, {j % (3 * kLabels) == 0 ? -kInfinity : 1, 1}});
      problem.rows.back().form.linear.push_back({j, 1});
      for (int i = 0; i < j; ++i) {
        if (graph == Graph::kChain && j / kLabels - i / kLabels > 1) continue;
        const std::array factors{problem.graph.Variable(i), problem.graph.Variable(j)};
        problem.objective.atoms.push_back({problem.graph.Product(factors), scale * dice.Signed()});
      }
    }
    problem.objective.constant = scale * dice.Signed();
  }

  double LeastOn(const Box& box) const {
    double least = kInfinity;
    for (int code = 0; code < 1 << (2 * kSites); ++code) {
      std::vector<double> x(problem.size(), 0);
      for (int s = 0; s < kSites; ++s) {
        if (const int label = (code >> (2 * s)) & 3; label < kLabels) x[s * kLabels + label] = 1;
      }
      const auto is_inside = [&, j = 0](double value) mutable { return box[j++].Contains(value); };
      if (std::ranges::all_of(x, is_inside) && problem.ViolationAt(x) == 0)
        least = std::min(least, problem.ObjectiveAt(x));
    }
    return least;
  }

  Problem problem;
};

TEST(LocalPolytope, BoundsEveryBoxOfADiveAtAnyScale) {
  minlp::Run run((Options()));
  for (unsigned seed = 0; seed < 12; ++seed) {
    const double scale = std::array{1.0, 1e-9, 1e11}[seed % 3];
    const Network network(seed, scale, Graph::kComplete);
    const auto relaxator = LocalPolytope::For(network.problem);
    ASSERT_NE(relaxator, nullptr);
    Box box = network.problem.box;
    NodeRelaxator::Outcome outcome;
    for (int depth = 0;; ++depth) {
      outcome = relaxator->Solve(box, outcome.start, kInfinity, run);
      EXPECT_LE(outcome.bound, network.LeastOn(box)) << "seed " << seed;
      EXPECT_EQ(network.problem.ViolationAt(outcome.point), 0);
      if (outcome.column < 0) break;
      ASSERT_FALSE(box[outcome.column].IsPoint());
      box[outcome.column] = outcome.parts[(seed + depth) % 2];
    }
    EXPECT_NEAR(outcome.bound, network.LeastOn(box), 1e-8 * scale) << "seed " << seed;
  }
}

TEST(LocalPolytope, IsTightOnAChain) {
  minlp::Run run((Options()));
  for (unsigned seed = 0; seed < 5; ++seed) {
    const Network network(seed, 1, Graph::kChain);
    const double least = network.LeastOn(network.problem.box);
    const auto relaxator = LocalPolytope::For(network.problem);
    double bound = -kInfinity;
    while (!relaxator->HasSettled()) bound = relaxator->Improve({bound, least}, run);
    EXPECT_LE(bound, least);
    EXPECT_NEAR(bound, least, 1e-4);
  }
}

TEST(LocalPolytope, LeavesProblemsThatAreOnlyNearlyLabellings) {
  const std::array<void (*)(Problem&), 6> twists{
      [](Problem& p) { p.rows[1].range = Interval::Point(2); },
      [](Problem& p) {
        p.rows[1].range = {1, kInfinity};
      },
      [](Problem& p) { p.rows[1].form.linear[0].coefficient = 0.5; },
      [](Problem& p) { p.rows[1].form.linear[0].variable = 0; },
      [](Problem& p) { p.columns[4].integer = false; },
      [](Problem& p) {
        const std::array factors{p.graph.Variable(0), p.graph.Variable(3), p.graph.Variable(6)};
        p.objective.atoms.push_back({p.graph.Product(factors), -1});
      }};
  for (const auto twist : twists) {
    Network network(0, 1, Graph::kChain);
    twist(network.problem);
    EXPECT_EQ(LocalPolytope::For(network.problem), nullptr);
  }
}

/// A ring of sites with four colours, where neighbours and second neighbours pay for an equal one. Only a ring whose
/// length is 5 must pay.
Model Colouring(int sites) {
  constexpr int kColours = 4;
  Builder b;
  std::vector<std::vector<Expr>> x(sites);
  for (std::vector<Expr>& site : x) {
    Expr taken = 0;
    for (int k = 0; k < kColours; ++k) taken = taken + site.emplace_back(b.Binary());
    b.Equal(taken, 1);
  }
  Expr cost = 0;
  for (int s = 0; s < sites; ++s) {
    for (int k = 0; k < kColours; ++k) cost = cost + x[s][k] * x[(s + 1) % sites][k] + x[s][k] * x[(s + 2) % sites][k];
  }
  return b.Minimize(cost);
}

TEST(LocalPolytope, ItsTreeProvesAColouring) {
  const Model model = Colouring(5);
  const Options options = Only({Technique::kAssignments, Technique::kRelaxatorBranching});
  Shelf shelf;
  Solve(model, With({{"node_limit", "0"}}, options), {}, {}, &shelf);
  // As if the relaxator had won before the checkpoint.
  shelf.frontier.value().tree.value().is_of_relaxator = true;
  const Result result = Solve(model, options, {}, {}, &shelf);
  ExpectOptimal(model, result, 1);
  EXPECT_GT(StatisticsOf(result, "relaxator_branching").yield, 0);
}

TEST(LabelSearch, ColoursALongRingWithoutATree) {
  const Model model = Colouring(301);
  const Result result = Solve(model, With({{"method", "heuristic"}}, Only({Technique::kTabuSearch})));
  EXPECT_EQ(result.objective, 0);
  EXPECT_GT(StatisticsOf(result, "tabu_search").yield, 0);
}

}  // namespace
}  // namespace minlp::testing
