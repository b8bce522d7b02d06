// The way back to the rows when the line search is stuck: Levenberg and Marquardt's method on their squared residuals,
// with the barriers of the bounds. Its matrix always has the right inertia, and it soon stalls if there is no way back.
#include <numeric>

#include "solver/engines/barrier/barrier.h"

namespace minlp::barrier {
namespace {

/// The barriers together weigh this share of the squared residuals.
constexpr double kShareOfBarriers = 0.1;
/// It is done when the squares have fallen to this share, or to the second one after many steps.
constexpr double kGoal = 1e-4, kLateGoal = 0.25;
constexpr int kManySteps = 25;
/// It has stalled if the squares keep this share over so many steps.
constexpr double kStalledShare = 0.95;
constexpr std::size_t kStepsToStall = 5;
constexpr double kFirstDamping = 1e-4, kLeastDamping = 1e-10, kGrowthOfDamping = 5;
constexpr int kMostHalvings = 6;
/// A step that the bounds cut to less than this is also tried clipped.
constexpr double kLengthToClip = 0.5;

double SquaresOf(std::span<const double> values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

}  // namespace

// A bound that the residuals press on takes that pressure as its multiplier at once (Coleman and Li, 1996).
void Barrier::HoldBackFromBounds() {
  std::vector<double> slopes(size_, 0);
  for (std::size_t e = 0; e < jacobian_.size(); ++e) {
    const auto [i, j] = functions_.JacobianPattern()[e];
    slopes[j] += jacobian_[e] * point_.residuals[i];
  }
  for (int i = 0; i < m_; ++i) slopes[SlackOf(i)] = -point_.residuals[i];
  for (int k = 0; k < size_; ++k) {
    if (z_lower_[k] > 0) z_lower_[k] = std::max(z_lower_[k], slopes[k]);
    if (z_upper_[k] > 0) z_upper_[k] = std::max(z_upper_[k], -slopes[k]);
  }
}

// Only the columns that would pass a bound are stopped short.
bool Barrier::TryClippedStep() {
  constexpr double kReach = 0.9;
  for (int k = 0; k < size_; ++k) {
    const double v = point_.v[k];
    trial_.v[k] = v + std::clamp(step_[k], kReach * (bounds_[k].lo - v), kReach * (bounds_[k].hi - v));
  }
  return Evaluate(trial_);
}

void Barrier::StepTowardsRows(double& damping) {
  Differentiate();
  std::ranges::fill(lagrangian_, 0);
  std::ranges::fill(hessian_, 0);
  HoldBackFromBounds();
  SetCurvatures();
  for (int i = 0; i < m_; ++i) diagonal_[n_ + i] -= 1;
  if (!FactorWith(damping)) {
    damping *= kGrowthOfDamping * kGrowthOfDamping;
    return;
  }
  ComputeStep(point_.residuals);
  const auto merit = [](const Point& point) {
    return 0.5 * SquaresOf(point.residuals) + point.merit - point.objective;
  };
  double length = LongestStep();

  if (length < kLengthToClip) {
    const double plain = TryStep(length) ? std::min(merit(trial_), merit(point_)) : merit(point_);
    if (TryClippedStep() && merit(trial_) < plain) {
      Accept(1);
      return;
    }
  }

  for (int halvings = 0; halvings <= kMostHalvings; ++halvings, length /= 2) {
    if (!TryStep(length) || !(merit(trial_) < merit(point_))) continue;
    Accept(length);
    damping = halvings == 0 ? std::max(kLeastDamping, damping / kGrowthOfDamping)
                            : damping * std::pow(kGrowthOfDamping, halvings - 0.5);
    return;
  }
  damping *= std::pow(kGrowthOfDamping, 4);
}

bool Barrier::Restore() {
  const double mu = std::max(mu_, std::min(settings_.first_mu, Violation()));
  for (int i = 0; i < m_; ++i) {
    for (const int k : {SlackOf(i) + 1, SlackOf(i) + 2}) {
      bounds_[k] = Interval::Point(point_.v[k] = z_lower_[k] = 0);
    }
  }
  Measure(point_);
  std::vector<double> squares{SquaresOf(point_.residuals)};
  mu_ = kShareOfBarriers * squares[0] / (n_ + m_);
  CentreMultipliers();
  bool is_back = false;
  for (double damping = kFirstDamping; !is_back && CountIteration();) {
    mu_ = std::min(mu_, kShareOfBarriers * squares.back() / (n_ + m_));
    Measure(point_);
    StepTowardsRows(damping);
    squares.push_back(SquaresOf(point_.residuals));
    is_back = squares.back() <= (squares.size() > kManySteps ? kLateGoal : kGoal) * squares[0];
    if (squares.size() > kStepsToStall && squares.back() > kStalledShare * squares[squares.size() - 1 - kStepsToStall])
      break;
  }
  mu_ = mu;
  std::ranges::fill(y_, 0);
  for (int i = 0; i < m_; ++i) {
    for (const int k : {SlackOf(i) + 1, SlackOf(i) + 2}) {
      bounds_[k] = {0, kInfinity};
      point_.v[k] = mu_ / price_;
    }
  }
  CentreMultipliers();
  shift_ = last_shift_ = least_shift_ = 0;
  return is_back || squares.back() < kLateGoal * squares[0];
}

}  // namespace minlp::barrier
