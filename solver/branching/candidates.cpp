#include "solver/branching/candidates.h"

#include "solver/model/check.h"

namespace minlp {
namespace {

/// Beyond this, the powers of a column overflow.
constexpr double kFurthestSplit = 1e40;
/// A term whose ranges all have less left is violated for want of an estimator, more likely than of a split.
constexpr double kNarrowShare = 1e-3;

bool CanSplit(const Workspace& work, int column) {
  constexpr double kNarrowestShare = 1e-11, kSmallestSize = 1e-4;
  const Interval range = work.domain[column];
  const double size = std::abs(range.Clamp(0));
  if (work.formulation.integer[column] != 0 && IsExactInteger(2 * size)) return !range.IsPoint();
  return range.Width() > kNarrowestShare * std::max(kSmallestSize, size) && size < kFurthestSplit;
}

double PointOnUnbounded(Interval range, double x) {
  if (range.lo < 0 && range.hi > 0) return 0;
  // Step out from the finite end geometrically, but not much further than the relaxed point.
  const double sign = range.lo >= 0 ? 1 : -1, end = std::abs(range.Clamp(0));
  return sign * std::clamp(sign * x, 2 * end + 1, 1000 * (end + 1));
}

double SplitPoint(const Workspace& work, int column, double x, std::span<const double> incumbent) {
  const Interval range = work.domain[column];
  if (!range.IsBounded()) return PointOnUnbounded(range, x);
  const double width = range.Width();
  if (width > 1e6 * (1 + std::abs(x))) return range.lo < -1 && range.hi > 1 ? 0 : PointOnUnbounded(range, x);
  const Interval inner{range.lo + 0.1 * width, range.hi - 0.1 * width};
  const auto rule = Chosen<BranchingPoint>(work.options.branching_point);
  if (rule == BranchingPoint::kBisection) return range.Center();
  if (rule == BranchingPoint::kIncumbent && column < incumbent.size() && inner.Contains(incumbent[column]))
    return incumbent[column];
  const double point = inner.Clamp(rule == BranchingPoint::kBlend ? 0.5 * x + 0.5 * range.Center() : x);
  // Zero is where poles and inflections are, and where products change their sign.
  return inner.Contains(0) && std::abs(point) < 0.1 * width ? 0 : point;
}

Split SplitAt(const Workspace& work, int column, double point, double weight) {
  const Interval range = work.domain[column];
  Split split{column, {Interval{range.lo, point}, Interval{point, range.hi}}, {weight, weight}, true};
  if (work.formulation.integer[column] != 0) {
    split.parts[0].hi = std::min(std::floor(point), range.hi - 1);
    split.parts[1].lo = split.parts[0].hi + 1;
  }
  return split;
}

/// How much of its first range a column still has.
double ShareLeft(const Workspace& work, int column) {
  const Interval range = work.domain[column];
  if (!CanSplit(work, column)) return 0;
  if (!range.IsBounded()) return 10;
  return range.Width() /
         std::min(work.formulation.box[column].Width(), std::max(range.Width(), 10 * (1 + range.Magnitude())));
}

std::vector<double> IncumbentFor(const Workspace& work) {
  return Chosen<BranchingPoint>(work.options.branching_point) == BranchingPoint::kIncumbent ? work.incumbent.Point()
                                                                                            : std::vector<double>();
}

}  // namespace

std::vector<Split> IntegerSplits(const Workspace& work, std::span<const double> x) {
  std::vector<Split> splits;
  int priority = INT_MIN;
  for (const int j : work.Fractional(x)) {
    const int own = work.problem.columns[j].priority;
    if (own < priority) continue;
    if (own > std::exchange(priority, own)) splits.clear();
    const double below = std::floor(x[j]);
    splits.push_back(
        {j, {Interval{-kInfinity, below}, Interval{below + 1, kInfinity}}, {x[j] - below, below + 1 - x[j]}});
  }
  return splits;
}

std::vector<Split> SpatialSplits(const Workspace& work, std::span<const double> x, bool of_convex_terms) {
  struct Violated {
    const Term* term;
    double cost, relative;
  };
  std::vector<Violated> violated;
  std::vector<double> at;
  double total_cost = 0, total_relative = 0, convex_cost = 0, convex_relative = 0;
  for (const Term& term : work.formulation.terms) {
    term.ArgumentsAt(x, work.domain.Bounds(), at);
    const double result = x[term.result], scale = std::max(1.0, std::abs(result));
    const double value = term.shape->Value(at), error = std::isfinite(value) ? value - result : scale;
    const Side side = error > 0 ? kUnder : kOver;
    const bool counts = std::isfinite(value) ? term.enforced.Has(side) : term.enforced.Any();
    if (!counts || std::abs(error) <= 1e-11 * std::max(1e-3, std::abs(result))) continue;
    const double size = std::min(std::abs(error), 1e6 * scale);
    const Violated entry{&term, size * work.lp.Sensitivity(term.result), std::min(1.0, size / scale)};
    const bool left_to_estimators = !of_convex_terms && std::isfinite(value) && term.convex.Has(side);
    (left_to_estimators ? convex_cost : total_cost) += entry.cost;
    (left_to_estimators ? convex_relative : total_relative) += entry.relative;
    if (!left_to_estimators) violated.push_back(entry);
  }
  if (total_cost <= 0.05 * convex_cost && total_relative < 0.05 * convex_relative) return {};
  // Prices that are nothing beside the gap say nothing of what holds the bound down.
  const double bound = work.lp.Bound();
  total_cost += std::isfinite(bound) ? 0.1 * work.GapAbove(bound) : 0;
  std::vector<double> weights(x.size(), 0);
  for (const auto& [term, cost, relative] : violated) {
    // A violation that the LP puts no price on must still be mended in the end.
    double weight = (total_cost > 0 ? cost / total_cost : 0) + 0.2 * relative / total_relative;
    double widest = 0;
    for (const Affine& argument : term->arguments)
      widest = std::max(widest, argument.scale == 0 ? 0 : ShareLeft(work, argument.column));
    weight *= std::min(1.0, widest / kNarrowShare);
    for (const Affine& argument : term->arguments) {
      if (widest > 0 && argument.scale != 0)
        weights[argument.column] += weight * std::sqrt(ShareLeft(work, argument.column) / widest);
    }
  }
  const std::vector<double> incumbent = IncumbentFor(work);
  std::vector<Split> splits;
  for (int j = 0; j < weights.size(); ++j) {
    if (weights[j] > 0)
      splits.push_back(SplitAt(work, j, SplitPoint(work, j, work.domain[j].Clamp(x[j]), incumbent), weights[j]));
  }
  return splits;
}

std::optional<Split> AnySplit(const Workspace& work, std::span<const double> x, bool integers_only) {
  int best = -1;
  double best_score = 0;
  const auto consider = [&](int j, double score) {
    if (score <= best_score || !CanSplit(work, j)) return;
    best = j;
    best_score = score;
  };
  if (!integers_only) {
    for (const Term& term : work.formulation.terms) {
      for (const Affine& argument : term.arguments) {
        // Of several unbounded columns, the one that has been pushed out least goes first.
        const double nearness = 1 / (2 + std::abs(work.domain[argument.column].Clamp(0)));
        const double share = ShareLeft(work, argument.column);
        if (term.enforced.Any() && argument.scale != 0 && share > 1e-6)
          consider(argument.column, share + (share > 1 ? nearness : 0));
      }
    }
  }
  for (const int j : work.integers) consider(j, 2 + std::abs(x[j] - std::round(x[j])));
  if (best < 0) return std::nullopt;
  const double value = work.domain[best].Clamp(x[best]);
  return SplitAt(work, best, integers_only ? std::round(value) : SplitPoint(work, best, value, IncumbentFor(work)), 0);
}

std::optional<Split> NearlyIntegralSplit(const Workspace& work, std::span<const double> x) {
  constexpr double kNoise = 1e-10;
  const auto fraction = [&](int j) { return std::abs(work.domain[j].Clamp(x[j]) - std::round(x[j])); };
  const auto worst = std::ranges::max_element(work.integers, {}, fraction);
  if (worst == work.integers.end() || fraction(*worst) < kNoise || !CanSplit(work, *worst)) return std::nullopt;
  return SplitAt(work, *worst, work.domain[*worst].Clamp(x[*worst]), 0);
}

std::array<std::vector<BoundChange>, 2> SplitSet(const OrderedSet& set, std::span<const double> x) {
  const int count = static_cast<int>(set.columns.size());
  double total = 0, moment = 0;
  for (int k = 0; k < count; ++k) {
    const double size = std::abs(x[set.columns[k]]);
    total += size;
    moment += k * size;
  }
  const double noise = 0.99 * SosViolation(set.type, set.columns, x);
  int first = 0, last = count - 1;
  while (std::abs(x[set.columns[first]]) <= std::min(noise, 1e-7)) ++first;
  while (std::abs(x[set.columns[last]]) <= std::min(noise, 1e-7)) --last;
  // One child keeps the columns up to `pivot`. The other keeps those after it, and in a set of type 2 the pivot too.
  const int pivot = std::clamp(static_cast<int>(moment / total), first + set.type - 1, last - 1);
  std::array<std::vector<BoundChange>, 2> children;
  for (int k = 0; k < count; ++k) {
    if (k > pivot) children[0].push_back({set.columns[k], {0, 0}});
    if (k <= pivot + 1 - set.type) children[1].push_back({set.columns[k], {0, 0}});
  }
  return children;
}

}  // namespace minlp
