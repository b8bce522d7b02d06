// The primal simplex method from a feasible basis, with Devex pricing and Harris's ratio test.
#include "solver/engines/simplex/simplex.h"

namespace minlp::simplex {

int Simplex::ChooseImproving() const {
  int best = -1;
  double best_score = 0;
  for (int j = 0, count = Variables(); j < count; ++j) {
    const double d = state_.reduced_cost[j];
    const double gain = move_[j] == 2 ? std::abs(d) : -move_[j] * d;
    if (gain > kDualTolerance && gain * gain > best_score * devex_[j]) {
      best = j;
      best_score = gain * gain / devex_[j];
    }
  }
  return best;
}

// `step` comes in as the entering variable's own range. Returns -1 if no row blocks before that.
int Simplex::ChooseBlocking(double direction, double& step) const {
  const auto room = [&](int i) {
    return direction * column_[i] > 0 ? basic_value_[i] - basic_lower_[i] : basic_upper_[i] - basic_value_[i];
  };
  double reach = kInfinity;
  for (const int i : column_nonzeros_) {
    const double rate = std::abs(column_[i]);
    if (rate > 1e-9) reach = std::min(reach, std::max(room(i) + 0.5 * kPrimalTolerance, 1e-12) / rate);
  }
  if (step <= reach) return -1;
  int best = -1;
  double best_rate = 1e-9;
  for (const int i : column_nonzeros_) {
    const double rate = std::abs(column_[i]);
    if (rate > best_rate && room(i) <= reach * rate * (1 + 1e-12)) {
      best = i;
      best_rate = rate;
    }
  }
  if (best >= 0) step = std::max(room(best), 1e-13) / best_rate;
  return best;
}

LpStatus Simplex::RunPrimal() {
  devex_.assign(Variables(), 1);
  const auto refresh = [this] {
    if (!Refactor()) return false;
    ComputeDuals();
    PlaceNonbasics(false);
    ComputePrimals();
    return true;
  };
  int troubles = 0;
  while (true) {
    if (factor_.IsStale() && !refresh()) return LpStatus::kFailed;
    if (!std::isfinite(objective_)) return LpStatus::kFailed;
    const int entering = ChooseImproving();
    if (entering < 0) return LpStatus::kOptimal;
    if (IsOutOfBudget()) return LpStatus::kLimit;
    const double direction = state_.reduced_cost[entering] < 0 ? 1 : -1;
    ComputePivotColumn(entering);
    double step = upper_[entering] - lower_[entering];
    const int row = ChooseBlocking(direction, step);
    if (step == kInfinity) return LpStatus::kUnbounded;
    if (row < 0) {
      for (const int i : column_nonzeros_) basic_value_[i] -= direction * step * column_[i];
      Place(entering, direction > 0 ? Position::kUpper : Position::kLower);
      ++iterations_;
      continue;
    }
    ComputePivotRow(row);
    if (!PivotsAgree(row, entering)) {
      if (factor_.Updates() == 0 || ++troubles > 50 || !refresh()) return LpStatus::kFailed;
      continue;
    }
    const double reference = std::min(devex_[entering] / (column_[row] * column_[row]), 1e12);
    for (const int j : alpha_nonzeros_) devex_[j] = std::max(devex_[j], alpha_[j] * alpha_[j] * reference);
    devex_[state_.basic[row]] = std::max(reference, 1.0);
    state_.weight[entering] = 1;
    Exchange(row, entering, direction * step, direction * column_[row] > 0 ? Position::kLower : Position::kUpper);
  }
}

}  // namespace minlp::simplex
