#include "solver/bounds/dinkelbach.h"

#include <algorithm>
#include <utility>

namespace minlp {
namespace {

constexpr double kLeastBudget = 2e4, kBudgetForLine = 60, kGrowthOfBudget = 3;
/// Once a solve has a better point, the next level gains more than an exact optimum at this one.
constexpr double kGapOfStep = 0.5;
/// Where the difference is the easier problem, it is so by far. Elsewhere its work is lost.
constexpr Rival::Advance kAdvance{.rate = 1, .ramp = 5e4, .patience = 2e5};

}  // namespace

std::unique_ptr<Dinkelbach> Dinkelbach::For(const Problem& problem, Subproblems subproblems, Incumbent& incumbent) {
  std::optional<Ratio> ratio = Ratio::Of(problem);
  const double budget = kLeastBudget + kBudgetForLine * static_cast<double>(problem.size() + problem.rows.size());
  return ratio ? std::make_unique<Dinkelbach>(*std::move(ratio), budget, subproblems, incumbent) : nullptr;
}

Dinkelbach::Dinkelbach(Ratio ratio, double budget, Subproblems subproblems, Incumbent& incumbent)
    : ratio_(std::move(ratio)), budget_(budget), subproblems_(subproblems), incumbent_(incumbent) {}

Rival::Advance Dinkelbach::AdvanceOver(const Formulation& /*formulation*/) const {
  return incumbent_.Value() < kInfinity ? kAdvance : Advance{0, kAdvance.ramp, kAdvance.patience};
}

double Dinkelbach::Improve(Standing standing, Run& /*run*/) {
  if (standing.cutoff == kInfinity) return bound_;
  const double level = ratio_.LevelOf(standing.cutoff), value = incumbent_.Value();
  const Problem difference = ratio_.At(level);
  double least = 0;
  const SolutionChecker offer = [&](std::span<const double> x) -> std::optional<double> {
    if (!incumbent_.Offer(ratio_.Completed(x))) return std::nullopt;
    const double own = difference.ObjectiveAt(x);
    least = std::min(least, own);
    return own;
  };
  const double deadline = Run::Work() + budget_;
  const Goal goal{.checker = offer, .cutoff = 0, .budget = budget_, .relative_gap = kGapOfStep, .absolute_gap = 0};
  const double bound = subproblems_.Solve(difference, Role::kRelaxator, goal);
  bound_ = std::max(bound_, ratio_.BoundFrom(level, std::min(bound, least)));
  const bool has_ended = Run::Work() < deadline;
  has_settled_ = has_ended && incumbent_.Value() == value;
  if (!has_ended) budget_ *= kGrowthOfBudget;
  return bound_;
}

}  // namespace minlp
