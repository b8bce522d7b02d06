#include "solver/relax/cutoff_rule.h"

#include <algorithm>
#include <cmath>

namespace minlp {
namespace {

/// A bound that passes a value of the objective by less than this share of its step is not raised to the next.
constexpr double kShareOfStep = 1e-3;

}  // namespace

CutoffRule::CutoffRule(const Formulation& formulation, const Options& options)
    : options_(options), constant_(formulation.objective_constant), step_(formulation.ObjectiveStep()) {
  if (formulation.objective_doubt > 0.5 * kShareOfStep * step_) step_ = 0;
}

double CutoffRule::BestImprovementOn(double value) const {
  if (step_ == 0 || value == kInfinity) return value;
  // The point may miss its rows by the tolerance, and so its value may be a little off a step.
  const double steps = std::ceil(StepsTo(value).High() - 10 * kShareOfStep) - 1;
  return std::min(value, ValueAfter(steps + 2 * kShareOfStep).High());
}

double CutoffRule::CutoffFor(double value) const {
  if (value == kInfinity) return value;
  return std::min(BestImprovementOn(value),
                  value - 0.99 * std::max(options_.absolute_gap, options_.relative_gap * std::abs(value)));
}

double CutoffRule::RoundBound(double bound) const {
  if (step_ == 0 || std::isinf(bound)) return bound;
  return std::max(bound, ValueAfter(std::ceil(StepsTo(bound).Low() - kShareOfStep)).StoredLow());
}

}  // namespace minlp
