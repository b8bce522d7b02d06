// The Newton step and the line search along it.
#include "solver/engines/barrier/barrier.h"

namespace minlp::barrier {
namespace {

/// The signs of s, p and n in their row.
constexpr std::array kSigns{-1.0, -1.0, 1.0};
constexpr int kMostHalvings = 14;

}  // namespace

double Barrier::BarrierSlope(int k) const {
  return -mu_ / (point_.v[k] - bounds_[k].lo) + mu_ / (bounds_[k].hi - point_.v[k]);
}

bool Barrier::Factor() {
  std::vector<double> duals(m_);
  for (int i = 0; i < m_; ++i) duals[i] = y_[i] * row_scale_[i];
  functions_.Hessian(objective_scale_, duals, hessian_);
  const Pattern& pattern = functions_.HessianPattern();
  for (std::size_t e = 0; e < pattern.size(); ++e) {
    if (IsFixed(pattern[e].first) || IsFixed(pattern[e].second)) hessian_[e] = 0;
  }
  for (int k = 0; k < size_; ++k) {
    const double v = point_.v[k];
    curvature_[k] = IsFixed(k) ? 1e100 : 1e-20 + z_lower_[k] / (v - bounds_[k].lo) + z_upper_[k] / (bounds_[k].hi - v);
  }
  for (int i = 0; i < m_; ++i) {
    diagonal_[n_ + i] = 0;
    for (int part = 0; part < 3; ++part) diagonal_[n_ + i] -= 1 / curvature_[SlackOf(i) + part];
  }
  // Negative curvature is shifted away. After a step that needed a shift, the next is likely to need one too.
  for (double shift = shift_ > 1e-6 ? shift_ / 4 : 0; shift < 1e20;) {
    for (int j = 0; j < n_; ++j) diagonal_[j] = curvature_[j] + shift / std::max(1.0, 1e-2 * point_.v[j] * point_.v[j]);
    Run::Work() += system_.Cost();
    if (system_.Factor(hessian_, jacobian_, diagonal_)) {
      shift_ = shift;
      if (shift > 0) last_shift_ = shift;
      return true;
    }
    shift = shift > 0 ? shift * (last_shift_ > 0 ? 6 : 30) : last_shift_ > 0 ? std::max(1e-10, last_shift_ / 3) : 1e-4;
    if (run_.ShouldStop()) break;
  }
  return false;
}

void Barrier::ComputeStep(std::span<const double> residuals) {
  for (int k = 0; k < size_; ++k) step_[k] = IsFixed(k) ? 0 : -lagrangian_[k] - BarrierSlope(k);
  std::copy_n(step_.begin(), n_, newton_.begin());
  for (int i = 0; i < m_; ++i) {
    newton_[n_ + i] = -residuals[i];
    for (int part = 0, k = SlackOf(i); part < 3; ++part, ++k)
      newton_[n_ + i] -= kSigns[part] * step_[k] / curvature_[k];
  }
  system_.Solve(newton_);
  std::copy_n(newton_.begin(), n_, step_.begin());
  for (int i = 0; i < m_; ++i) {
    for (int part = 0, k = SlackOf(i); part < 3; ++part, ++k) {
      step_[k] = IsFixed(k) ? 0 : (step_[k] - kSigns[part] * newton_[n_ + i]) / curvature_[k];
    }
  }
  Run::Work() += 0.5 + 0.03 * static_cast<double>(size_ + jacobian_.size() + hessian_.size());
}

double Barrier::LongestStep() const {
  const double reach = std::max(0.99, 1 - std::max(mu_, 1e-5));
  double length = 1;
  for (int k = 0; k < size_; ++k) {
    const double room = reach * (step_[k] < 0 ? point_.v[k] - bounds_[k].lo : bounds_[k].hi - point_.v[k]);
    if (length * std::abs(step_[k]) > room) length = room / std::abs(step_[k]);
  }
  return length;
}

bool Barrier::TryStep(double length) {
  for (int k = 0; k < size_; ++k) trial_.v[k] = point_.v[k] + length * step_[k];
  return Evaluate(trial_);
}

bool Barrier::IsAcceptable(double length, double slope) {
  const double theta = point_.infeasibility, noise = 1e-14 * std::abs(point_.merit);
  const auto dominates = [&](const std::pair<double, double>& entry) {
    return trial_.infeasibility >= entry.first && trial_.merit > entry.second + noise;
  };
  if (trial_.infeasibility > 1e4 * first_infeasibility_ || std::ranges::any_of(filter_, dominates)) return false;
  const bool promises_descent = slope < 0 && length * std::pow(-slope, 2.3) > std::pow(theta, 1.1);
  const bool descends = trial_.merit <= point_.merit + 1e-8 * length * slope + noise;
  if (promises_descent && (descends || theta <= 1e-4 * first_infeasibility_)) return descends;
  const std::pair corner((1 - 1e-5) * theta, point_.merit - 1e-8 * theta);
  if (dominates(corner)) return false;
  filter_.push_back(corner);
  return true;
}

bool Barrier::SearchLine() {
  ComputeStep(point_.residuals);
  double slope = 0;
  for (int k = 0; k < size_; ++k) slope += IsFixed(k) ? 0 : step_[k] * (gradient_[k] + BarrierSlope(k));
  double length = LongestStep();
  for (int halvings = 0; halvings <= kMostHalvings && std::isfinite(slope); ++halvings, length /= 2) {
    if (!TryStep(length)) continue;
    if (IsAcceptable(length, slope)) {
      Accept(length);
      return true;
    }
    if (halvings > 0 || m_ == 0 || trial_.infeasibility < point_.infeasibility) continue;
    // A second-order correction bends the step back to the rows.
    std::vector<double> residuals = trial_.residuals;
    for (int i = 0; i < m_; ++i) residuals[i] += length * point_.residuals[i];
    std::vector<double> step = step_, newton = newton_;
    ComputeStep(residuals);
    if (const double corrected = LongestStep(); TryStep(corrected) && IsAcceptable(length, slope)) {
      Accept(corrected);
      return true;
    }
    step_ = std::move(step);
    newton_ = std::move(newton);
  }
  return false;
}

void Barrier::Accept(double length) {
  short_steps_ = length < 0.01 && point_.infeasibility > 1e-4 ? short_steps_ + 1 : 0;
  const double reach = std::max(0.99, 1 - mu_);
  // Calls visit(multiplier, its step, the new distance from its bound).
  const auto for_bounds = [this](auto visit) {
    for (int k = 0; k < size_; ++k) {
      if (z_lower_[k] > 0) {
        const double distance = point_.v[k] - bounds_[k].lo;
        visit(z_lower_[k], (mu_ - z_lower_[k] * step_[k]) / distance - z_lower_[k], trial_.v[k] - bounds_[k].lo);
      }
      if (z_upper_[k] > 0) {
        const double distance = bounds_[k].hi - point_.v[k];
        visit(z_upper_[k], (mu_ + z_upper_[k] * step_[k]) / distance - z_upper_[k], bounds_[k].hi - trial_.v[k]);
      }
    }
  };
  double dual_length = 1;
  for_bounds([&](double z, double step, double /*distance*/) {
    if (dual_length * step < -reach * z) dual_length = -reach * z / step;
  });
  for_bounds([&](double& z, double step, double distance) {
    z = std::clamp(z + dual_length * step, 1e-10 * mu_ / distance, 1e10 * mu_ / distance);
  });
  for (int i = 0; i < m_; ++i) y_[i] = std::clamp(y_[i] + length * newton_[n_ + i], -price_, price_);
  std::swap(point_, trial_);
}

}  // namespace minlp::barrier
