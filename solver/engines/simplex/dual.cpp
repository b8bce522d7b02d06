// The dual simplex method, with steepest-edge pricing and a bound-flipping ratio test (Koberstein, 2005).
#include <utility>

#include "solver/engines/simplex/simplex.h"

namespace minlp::simplex {
namespace {

constexpr double kSmallestAlpha = 1e-9;
/// A row that nothing can mend is let pass if it is violated by less than this.
constexpr double kForgiven = 2e-7;
constexpr int kStallBeforePerturbing = 8;
/// Without a limit the ratio test would be quadratic.
constexpr int kMostGroups = 40;

}  // namespace

int Simplex::ChooseLeaving() const {
  int best = -1;
  double best_score = 0;
  const double *value = basic_value_.data(), *lower = basic_lower_.data(), *upper = basic_upper_.data();
  for (int i = 0, rows = Rows(); i < rows; ++i) {
    const double excess = std::max(lower[i] - value[i], value[i] - upper[i]);
    if (excess <= kPrimalTolerance || excess <= 1e-12 * std::abs(value[i])) continue;
    const double weight = state_.weight[state_.basic[i]];
    if (excess * excess > best_score * weight) {
      best = i;
      best_score = excess * excess / weight;
    }
  }
  return best;
}

// Passes groups of breakpoints while the dual objective still rises. Returns -1 if it rises for ever, and leaves
// that slope in `infeasibility`.
int Simplex::ChooseEntering(double direction, double& infeasibility) {
  candidates_.resize(alpha_nonzeros_.size());
  flips_.clear();
  std::size_t count = 0;
  double largest = 0;
  for (const int j : alpha_nonzeros_) {
    const double alpha = direction * alpha_[j];
    const double move = move_[j] == 2 ? std::copysign(1.0, alpha) : move_[j];
    candidates_[count] = {j, move * alpha, move * state_.reduced_cost[j]};
    count += move * alpha > kSmallestAlpha ? 1 : 0;
    largest = std::max(largest, move * alpha);
  }
  const double sound = std::min(0.1 * largest, 1e-3);
  int chosen = -1;
  double chosen_alpha = 0;
  std::size_t passed = 0, passed_before_chosen = 0;
  for (int group = 0; passed < count && group < kMostGroups; ++group) {
    double reach = kInfinity;
    for (std::size_t k = passed; k < count; ++k) {
      const Candidate& candidate = candidates_[k];
      const double room = std::max(candidate.slack + kDualTolerance, 1e-12);
      if (room < reach * candidate.alpha) reach = room / candidate.alpha;
    }
    std::size_t end = passed;
    Candidate best{-1, 0, 0};
    double relief = 0;
    for (std::size_t k = passed; k < count; ++k) {
      const Candidate candidate = candidates_[k];
      if (candidate.slack > reach * candidate.alpha * (1 + 1e-12)) continue;
      relief += candidate.alpha * (upper_[candidate.variable] - lower_[candidate.variable]);
      if (candidate.alpha > best.alpha) best = candidate;
      std::swap(candidates_[k], candidates_[end++]);
    }
    if (end == passed) break;
    const bool last = relief >= infeasibility - kPrimalTolerance;
    if (best.alpha >= std::min(sound, chosen_alpha)) {
      chosen = best.variable;
      chosen_alpha = best.alpha;
      passed_before_chosen = passed;
    }
    if (last) break;
    infeasibility -= relief;
    passed = end;
  }
  if (passed == count && (infeasibility > kForgiven || chosen_alpha < 1e-5)) return -1;
  for (std::size_t k = 0; k < passed_before_chosen; ++k) flips_.push_back(candidates_[k].variable);
  return chosen;
}

void Simplex::ApplyFlips() {
  std::ranges::fill(scratch_, 0);
  for (const int j : flips_) {
    const double before = value_[j];
    Place(j, move_[j] > 0 ? Position::kUpper : Position::kLower);
    objective_ += state_.reduced_cost[j] * (value_[j] - before);
    AddColumnTo(j, value_[j] - before, scratch_.data());
  }
  factor_.Ftran(scratch_.data());
  for (int i = 0; i < Rows(); ++i) basic_value_[i] -= scratch_[i];
}

void Simplex::UpdateWeights(int row, int entering) {
  const double norm = state_.weight[state_.basic[row]];
  factor_.Ftran(rho_.data());
  const double inverse = 1 / column_[row];
  for (const int i : column_nonzeros_) {
    const double ratio = column_[i] * inverse;
    double& weight = state_.weight[state_.basic[i]];
    // Weights go stale when the basis is set from outside, so the floor scales with what this pivot adds.
    weight = std::max(weight + ratio * (ratio * norm - 2 * rho_[i]), 1e-4 + 1e-3 * ratio * ratio * norm);
  }
  state_.weight[state_.basic[row]] = norm;
  state_.weight[entering] = std::max(1e-4, norm * inverse * inverse);
}

void Simplex::Perturb() {
  for (int j = 0; j < Variables(); ++j) {
    if (move_[j] == 0 || move_[j] == 2) continue;
    const double share = 1 + static_cast<double>(random_() % 1024) / 1024;
    const double shift = move_[j] * share * 3e-7 * (1 + std::abs(cost_[j]));
    cost_[j] += shift;
    state_.reduced_cost[j] += shift;
  }
  costs_shifted_ = true;
}

LpStatus Simplex::RunDual() {
  const auto refresh = [this] {
    if (!Refactor()) return false;
    ComputeDuals();
    PlaceNonbasics(true);
    ComputePrimals();
    return true;
  };
  int stall = 0, troubles = 0;
  while (true) {
    if (factor_.IsStale() && !refresh()) return LpStatus::kFailed;
    if (!std::isfinite(objective_)) return LpStatus::kFailed;
    if (objective_ > cutoff_) return LpStatus::kCutoff;
    const int row = ChooseLeaving();
    if (row < 0) return LpStatus::kOptimal;
    if (IsOutOfBudget()) return LpStatus::kLimit;

    const bool above = basic_value_[row] > basic_upper_[row];
    const double target = above ? basic_upper_[row] : basic_lower_[row];
    double infeasibility = std::abs(basic_value_[row] - target);
    ComputePivotRow(row);
    // The row gives its weight exactly. If a stale one had made it look far better than it is, choose again.
    double norm = 0;
    for (const int i : rho_nonzeros_) norm += rho_[i] * rho_[i];
    if (std::exchange(state_.weight[state_.basic[row]], norm) < 0.25 * norm) continue;
    const int entering = ChooseEntering(above ? 1 : -1, infeasibility);
    if (entering < 0 && infeasibility > kForgiven) {
      ray_sign_ = above ? 1 : -1;
      return LpStatus::kInfeasible;
    }
    if (entering < 0) {
      if (std::abs(basic_value_[row] - target) > 100 * kForgiven) return LpStatus::kFailed;
      (above ? basic_upper_ : basic_lower_)[row] = basic_value_[row];
      continue;
    }
    ComputePivotColumn(entering);
    if (!PivotsAgree(row, entering)) {
      if (factor_.Updates() == 0 || ++troubles > 50 || !refresh()) return LpStatus::kFailed;
      continue;
    }
    double& d = state_.reduced_cost[entering];
    if ((above ? 1 : -1) * alpha_[entering] * d < 0) {
      // The tolerance let this reduced cost pass zero. Stepping on it would move the dual objective backwards.
      cost_[entering] -= d;
      costs_shifted_ = costs_shifted_ || std::abs(d) > 1e-13;
      d = 0;
    }
    stall = std::abs(d) <= 1e-12 ? stall + 1 : 0;
    if (!flips_.empty()) ApplyFlips();
    UpdateWeights(row, entering);
    Exchange(row, entering, (basic_value_[row] - target) / column_[row], above ? Position::kUpper : Position::kLower);
    if (stall == kStallBeforePerturbing) {
      Perturb();
      stall = 0;
    }
  }
}

}  // namespace minlp::simplex
