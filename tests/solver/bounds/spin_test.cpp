#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "solver/bounds/spin/bound.h"
#include "solver/presolve/algebra.h"
#include "solver/presolve/lowering.h"
#include "tests/solver/generated/dice.h"
#include "tests/solver/support/builder.h"

namespace minlp::testing {
namespace {

/// The best bound of some rounds, each of which must stay below `least`.
double BoundAfterRounds(const Model& model, double least) {
  minlp::Run run{Options()};
  const auto program = SpinBound::For(InNormalForm(Lower(model)));
  if (program == nullptr) return -kInfinity;
  double bound = -kInfinity;
  for (int round = 0; round < 25; ++round) {
    // A cutoff above the optimum tempts the proof to reach it.
    bound = program->Improve({bound, least + 0.01 * std::abs(least)}, run);
    EXPECT_LE(bound, least);
  }
  return bound;
}

/// A polynomial in ten variables from 0 to 1, of which the first are `continuous`, and its least value.
std::pair<Model, double> Polynomial(unsigned seed, int degree, int continuous, double scale) {
  constexpr int kSize = 10;
  generated::Dice dice(seed);
  Builder b;
  std::vector<Expr> x;
  for (int j = 0; j < kSize; ++j) x.push_back(j < continuous ? b.Real(0, 1) : b.Binary());
  std::vector<double> values(1U << kSize, 0);
  Expr sum = 0;
  for (int k = 0; k < 40; ++k) {
    unsigned factors = 0;
    for (int count = 0; count < degree; ++count) factors |= 1U << dice.Whole(0, kSize - 1);
    const double weight = scale * dice.Signed();
    Expr term = weight;
    for (int j = 0; j < kSize; ++j) term = (factors >> j & 1U) != 0 ? term * x[j] : term;
    sum = sum + term;
    for (unsigned on = 0; on < values.size(); ++on) values[on] += (on & factors) == factors ? weight : 0;
  }
  return {b.Minimize(sum), std::ranges::min(values)};
}

TEST(SpinBound, StaysBelowTheLeastOfAPolynomialAndComesNear) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    const int degree = seed % 2 == 0 ? 2 : 4;
    const auto [model, least] = Polynomial(seed, degree, seed % 4 < 2 ? 0 : 4, std::array{1e-7, 1.0, 3e9}[seed % 3]);
    EXPECT_GT(BoundAfterRounds(model, least), (degree == 2 ? 1.01 : 1.3) * least) << seed;
  }
}

TEST(SpinBound, KnowsThatAnOrderIsTransitive) {
  constexpr int kItems = 6;
  for (unsigned seed = 0; seed < 4; ++seed) {
    generated::Dice dice(seed);
    Builder b;
    std::vector<std::pair<int, int>> pairs;
    std::vector<Expr> before;
    for (int k = 0; k < kItems; ++k) {
      for (int i = 0; i < k; ++i) {
        pairs.emplace_back(i, k);
        before.push_back(b.Binary());
      }
    }
    const auto of = [&](int i, int k) { return before[k * (k - 1) / 2 + i]; };
    for (const auto& [i, k] : pairs) {
      for (int j = i + 1; j < k; ++j) b.Within(0, of(i, j) + of(j, k) - of(i, k), 1);
    }
    std::vector<double> weights;
    Expr sum = 0;
    for (std::size_t p = 0; p < pairs.size(); ++p) {
      for (std::size_t q = 0; q < p; ++q) sum = sum + weights.emplace_back(dice.Signed()) * before[p] * before[q];
    }
    std::array<int, kItems> places{};
    std::iota(places.begin(), places.end(), 0);
    double least = kInfinity;
    do {
      const auto holds = [&](std::size_t p) { return places[pairs[p].first] < places[pairs[p].second]; };
      double value = 0;
      for (std::size_t p = 0, next = 0; p < pairs.size(); ++p) {
        for (std::size_t q = 0; q < p; ++q, ++next) value += holds(p) && holds(q) ? weights[next] : 0;
      }
      least = std::min(least, value);
    } while (std::ranges::next_permutation(places).found);
    EXPECT_GT(BoundAfterRounds(b.Minimize(sum), least), 1.01 * least) << seed;
  }
}

TEST(SpinBound, SeesThroughAPenaltyOnAnEquation) {
  constexpr int kSize = 12, kTaken = 5;
  for (unsigned seed = 0; seed < 6; ++seed) {
    generated::Dice dice(seed);
    Builder b;
    std::vector<Expr> x;
    Expr taken = 0, sum = 0, others = 0;
    std::vector<double> values(1U << kSize, 0);
    for (int j = 0; j < kSize; ++j) {
      taken = taken + x.emplace_back(b.Binary());
      others = others + dice.Whole(-9, 9) * x[j];
      for (int i = 0; i < j; ++i) {
        const int weight = dice.Whole(-9, 9);
        sum = sum + weight * x[i] * x[j];
        for (unsigned on = 0; on < values.size(); ++on) values[on] += (on >> i & on >> j & 1U) != 0 ? weight : 0;
      }
    }
    b.Equal(taken, kTaken);
    double least = kInfinity;
    for (unsigned on = 0; on < values.size(); ++on)
      least = std::popcount(on) == kTaken ? std::min(least, values[on]) : least;
    const double price = std::array{1e3, -1e5, 1e7}[seed % 3];
    EXPECT_GT(BoundAfterRounds(b.Minimize(sum + price * (taken - kTaken) * others), least), 1.05 * least) << seed;
  }
}

TEST(SpinBound, LeavesContinuousVariablesTheirFractions) {
  Builder b;
  const Expr x = b.Real(0, 1), y = b.Real(0, 1), z = b.Binary(), u = b.Binary(), v = b.Binary();
  b.Equal(x + y, 1);
  EXPECT_GT(BoundAfterRounds(b.Minimize((x + y) * (z + u + v) + u * v - 4 * x * y), -1), -3);
}

TEST(SpinBound, ProposesNoSplitWhereTheGapIsOwedToARowThatItLacks) {
  Builder b;
  std::vector<Expr> x;
  Expr sum = 0;
  while (x.size() < 8) {
    x.push_back(b.Real(0, 1));
    for (const Expr other : x) sum = sum + x.back() * other + x.back();
  }
  b.AtMost(3.5, Call("exp", x[0]) + Call("exp", x[1]));
  const Problem problem = InNormalForm(Lower(b.Minimize(sum)));
  minlp::Run run{Options()};
  const NodeRelaxator::Outcome outcome = SpinBound::For(problem)->Solve(problem.box, nullptr, 1, run);
  EXPECT_LE(outcome.bound, 0);
  EXPECT_EQ(outcome.column, -1);
}

/// A dense quadratic program in binaries, integers and reals of odd units, and its values on a grid.
class GridModel {
 public:
  GridModel(unsigned seed, double scale) : dice_(seed) {
    for (int j = 0; j < kSize; ++j) {
      const int kind = (seed + j) % 4 == 0 ? 0 : dice_.Whole(0, seed % 2 == 0 ? 1 : 2);
      const Axis axis{kind == 0 ? 0 : dice_.OneOf({0, -1, 3, 1000}), kind < 2 ? 1 : dice_.OneOf({0.125, 1, 64}),
                      kind == 0 ? 2 : 3};
      const double last = axis.first + axis.step * (axis.count - 1);
      steps_.push_back(((kind < 2 ? b_.Integer(axis.first, last) : b_.Real(axis.first, last)) - axis.first) /
                       axis.step);
      axes_.push_back(axis);
      planted_.push_back(dice_.Whole(0, axis.count - 1));
    }
    const Quadratic objective = Draw(true), curved = Draw(true), flat = Draw(false);
    const double cap = curved.At(planted_) + dice_.Whole(0, 5), side = flat.At(planted_),
                 floor = seed % 3 == 0 ? -kInfinity : side;
    b_.Within(-kInfinity, curved.Of(steps_) / scale, cap / scale);
    b_.Within(floor, flat.Of(steps_), side);
    b_.AtMost(steps_[0] - steps_[1], planted_[0] - planted_[1]);
    problem = InNormalForm(Lower(b_.Minimize(scale * objective.Of(steps_))));
    std::vector<double> at(kSize, 0);
    for (int j = 0; j < kSize;) {
      if (curved.At(at) <= cap && Interval{floor, side}.Contains(flat.At(at)) &&
          at[0] - at[1] <= planted_[0] - planted_[1])
        points_.emplace_back(at, scale * objective.At(at));
      for (j = 0; j < kSize && ++at[j] == axes_[j].count; ++j) at[j] = 0;
    }
  }

  /// Over the feasible points of the grid in `box`. No bound may be higher.
  double LeastIn(const Box& box) const {
    double least = kInfinity;
    for (const auto& [at, value] : points_) {
      bool is_inside = true;
      for (int j = 0; j < kSize; ++j) is_inside = is_inside && box[j].Contains(axes_[j].first + axes_[j].step * at[j]);
      least = is_inside ? std::min(least, value) : least;
    }
    return least;
  }

  Problem problem;

 private:
  static constexpr int kSize = 8;
  struct Axis {
    double first, step;
    int count;
  };
  struct Quadratic {
    template <typename Number>
    Number Of(const std::vector<Number>& x) const {
      Number sum = 0;
      for (const auto& [a, b, weight] : terms) sum = sum + (a < 0 ? weight * x[b] : weight * (x[a] * x[b]));
      return sum;
    }
    double At(const std::vector<double>& x) const { return Of(x); }

    std::vector<SpinProduct> terms;
  };

  Quadratic Draw(bool has_products) {
    Quadratic form;
    for (int b = 0; b < kSize; ++b) {
      for (int a = -1; a <= (has_products ? b : -1); ++a)
        form.terms.push_back({a, b, 1.0 * dice_.Sign() * dice_.Whole(1, has_products ? 9 : 2)});
    }
    return form;
  }

  generated::Dice dice_;
  Builder b_;
  std::vector<Axis> axes_;
  std::vector<Expr> steps_;
  std::vector<double> planted_;
  std::vector<std::pair<std::vector<double>, double>> points_;
};

TEST(SpinBound, HoldsInEachBoxOfADiveAndComesNear) {
  constexpr unsigned kModels = 12;
  int near = 0, warm_starts = 0;
  minlp::Run run{Options()};
  for (unsigned seed = 0; seed < kModels; ++seed) {
    const double scale = std::array{1e-6, 1.0, 0.3, 7e8}[seed / 3];
    const GridModel grid(seed, scale);
    const auto bound = SpinBound::For(grid.problem);
    ASSERT_NE(bound, nullptr) << seed;
    Box box = grid.problem.box;
    std::shared_ptr<const NodeRelaxator::Start> start;
    double best = -kInfinity;
    for (int depth = 0; depth < 4; ++depth) {
      const double least = grid.LeastIn(box);
      const NodeRelaxator::Outcome outcome = bound->Solve(box, start, least + 0.01 * scale, run);
      EXPECT_LE(outcome.bound, least + 1e-14 * std::abs(least)) << seed;
      best = std::max(best, outcome.bound - least);
      // Where it proposes no split, the dive makes its own.
      const int j = outcome.column >= 0 ? outcome.column : depth;
      const bool is_integer = grid.problem.columns[j].integer;
      const double at = is_integer ? box[j].lo : box[j].Center();
      if (box[j].IsPoint()) continue;
      Box other = box;
      other[j] = outcome.column >= 0 ? outcome.parts[1] : Interval{at + (is_integer ? 1 : 0), box[j].hi};
      box[j] = outcome.column >= 0 ? outcome.parts[0] : Interval{box[j].lo, at};
      ASSERT_EQ(std::min(grid.LeastIn(box), grid.LeastIn(other)), least);
      if (grid.LeastIn(box) > least) box = other;
      warm_starts += outcome.start != nullptr ? 1 : 0;
      start = outcome.start;
    }
    near += best > -0.1 * scale ? 1 : 0;
  }
  EXPECT_GE(near, kModels / 2);
  EXPECT_GT(warm_starts, 2 * kModels);
}

}  // namespace
}  // namespace minlp::testing
