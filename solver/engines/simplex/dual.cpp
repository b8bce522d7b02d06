// The dual simplex method, with steepest-edge pricing and a bound-flipping ratio test (Koberstein, 2005).
#include <utility>

#include "solver/engines/simplex/simplex.h"

namespace minlp::simplex {
namespace {

constexpr double kSmallestAlpha = 1e-9;
/// A row that nothing can mend is let pass if it is violated by less than this.
constexpr double kForgiven = 2e-7;
constexpr int kShortSolve = 40;
constexpr int kStallBeforePerturbing = 8;
/// Without a limit the ratio test would be quadratic.
constexpr int kMostGroups = 40;

bool IsNegligible(double excess, double value) {
  return excess <= kPrimalTolerance || excess <= 1e-12 * std::abs(value);
}

}  // namespace

double Simplex::Merit(int j) const {
  const double excess = Excess(j);
  return IsNegligible(excess, value_[j]) ? 0 : excess * excess / state_.weight[j];
}

int Simplex::ChooseLeaving() {
  int best = -1;
  double best_merit = shortlist_merit_;
  for (const Entry& listed : shortlist_) {
    if (const double merit = Merit(listed.index); merit > best_merit) {
      best = listed.index;
      best_merit = merit;
    }
  }
  if (best >= 0) return best;

  best_merit = 0;
  int count = 0;
  ForBits(suspects_.data(), WordsFor(Variables()), [&](int j) {
    const double excess = Excess(j);
    ++count;
    if (IsNegligible(excess, value_[j])) {
      Acquit(j);
    } else if (excess * excess > best_merit * state_.weight[j] || best < 0) {
      best = j;
      best_merit = excess * excess / state_.weight[j];
    }
  });
  shortlist_.clear();
  // Where a pivot changes few of many violated rows, looking at them all would be most of its cost.
  if (count > 500 + 20 * column_.size()) MakeShortlist();
  return best;
}

void Simplex::MakeShortlist() {
  ForBits(suspects_.data(), WordsFor(Variables()), [this](int j) { shortlist_.push_back({j, Merit(j)}); });
  if (shortlist_.empty()) return;
  const auto last = shortlist_.begin() + std::min<int>(std::ssize(shortlist_) - 1, 2 * std::sqrt(shortlist_.size()));
  std::ranges::nth_element(shortlist_, last, std::greater(), &Entry::value);
  shortlist_merit_ = 0.5 * last->value;
  shortlist_.erase(last + 1, shortlist_.end());
}

// Passes groups of breakpoints while the dual objective still rises. The index is -1 if it rises for ever, with that
// slope left in `infeasibility`.
Entry Simplex::ChooseEntering(double direction, double& infeasibility) {
  candidates_.resize(std::max(candidates_.size(), alpha_.size() + 1));
  flips_.clear();
  std::size_t count = 0;
  double largest = 0;
  for (int k = 0; k < alpha_.size(); ++k) {
    const int j = alpha_[k].index;
    const double alpha = direction * alpha_[k].value;
    const double move = move_[j] == 2 ? std::copysign(1.0, alpha) : move_[j];
    candidates_[count] = {j, k, move * alpha, move * state_.reduced_cost[j]};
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
      const double room = std::max(candidate.slack + DualTolerance(), 1e-12);
      if (room < reach * candidate.alpha) reach = room / candidate.alpha;
    }
    std::size_t end = passed;
    Candidate best{-1, 0, 0, 0};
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
      chosen = best.place;
      chosen_alpha = best.alpha;
      passed_before_chosen = passed;
    }
    if (last) break;
    infeasibility -= relief;
    passed = end;
  }
  if (chosen < 0 || (passed == count && (infeasibility > kForgiven || chosen_alpha < 1e-5))) return {-1, 0};
  for (std::size_t k = 0; k < passed_before_chosen; ++k) flips_.push_back(candidates_[k].variable);
  return alpha_[chosen];
}

void Simplex::ApplyFlips() {
  for (const int j : flips_) {
    const double before = value_[j];
    Place(j, move_[j] > 0 ? Position::kUpper : Position::kLower);
    objective_ += state_.reduced_cost[j] * (value_[j] - before);
    sum_.Add(ColumnOf(j), value_[j] - before);
  }
  input_.Truncate(0);
  sum_.MoveTo(input_, 0, [](int /*row*/) { return true; });
  SolveColumn(input_, output_, false);
  MoveBasics(output_, 1);
  for (const Entry& entry : output_) Suspect(entry.index, Excess(entry.index) > kPrimalTolerance);
}

// The exact update (Forrest and Goldfarb, 1992), which takes a solve of its own.
void Simplex::UpdateWeightsExactly(double pivot, double norm) {
  factor_.Ftran(rho_, output_);
  for (const Entry& entry : output_) scratch_[entry.index] = entry.value;
  for (const Entry& entry : column_) {
    double tau = 0;
    if (entry.index < n_) {
      tau = scratch_[entry.index];
    } else {
      for (const Entry& term : matrix_.rows[entry.index - n_]) tau -= term.value * scratch_[term.index];
    }
    const double ratio = entry.value / pivot;
    double& weight = state_.weight[entry.index];
    // Weights go stale when the basis is set from outside, so the floor scales with what this pivot adds.
    weight = std::max(weight + ratio * (ratio * norm - 2 * tau), 1e-4 + 1e-3 * ratio * ratio * norm);
  }
  for (const Entry& entry : output_) scratch_[entry.index] = 0;
  effort_ += 10 * (output_.size() + column_.size());
}

void Simplex::TakeDualStep(Entry leaving, int entering, double step) {
  const double norm = state_.weight[leaving.index], weight = norm / (leaving.value * leaving.value);
  // Short solves do as well with Devex's lower estimates of the weights, which are free.
  const bool exact = usual_iterations_ > kShortSolve || iterations_ > 2 * kShortSolve;
  if (exact) UpdateWeightsExactly(leaving.value, norm);
  const double floor = exact ? 0 : weight;
  double* weights = state_.weight.data();
  for (const Entry& entry : column_) {
    const int j = entry.index;
    value_[j] -= step * entry.value;
    weights[j] = std::max(weights[j], floor * entry.value * entry.value);
    Suspect(j, Excess(j) > kPrimalTolerance);
  }
  weights[leaving.index] = norm;
  weights[entering] = std::max(1e-4, weight);
  Suspect(entering, true);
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
  int stall = 0, troubles = 0;
  while (true) {
    if (factor_.IsStale() && !Refresh(true)) return LpStatus::kFailed;
    if (!std::isfinite(objective_)) return LpStatus::kFailed;
    if (objective_ > cutoff_) return LpStatus::kCutoff;
    const int leaving = ChooseLeaving();
    if (leaving < 0) return LpStatus::kOptimal;
    if (IsOutOfBudget()) return LpStatus::kLimit;

    const bool above = value_[leaving] > upper_[leaving];
    const double target = above ? upper_[leaving] : lower_[leaving];
    double infeasibility = std::abs(value_[leaving] - target);
    ComputeInverseRow(leaving);
    // The row gives its weight exactly. If a stale one had made it look far better than it is, choose again.
    double norm = 0;
    for (const Entry& entry : rho_) norm += entry.value * entry.value;
    if (!(norm > 0 && norm < kInfinity)) return LpStatus::kFailed;
    if (std::exchange(state_.weight[leaving], norm) < 0.25 * norm) continue;
    Price();
    const Entry entering = ChooseEntering(above ? 1 : -1, infeasibility);
    if (entering.index < 0 && infeasibility > kForgiven) {
      ray_sign_ = above ? 1 : -1;
      return LpStatus::kInfeasible;
    }
    if (entering.index < 0) {
      if (std::abs(value_[leaving] - target) > 100 * kForgiven) return LpStatus::kFailed;
      Acquit(leaving);
      shortlist_.clear();
      continue;
    }
    SolveColumn(ColumnOf(entering.index), column_, true);
    const double pivot = EntryOf(column_, leaving);
    if (!PivotsAgree(pivot, entering.value)) {
      if (factor_.Updates() == 0 || ++troubles > 50 || !Refresh(true)) return LpStatus::kFailed;
      continue;
    }
    double& d = state_.reduced_cost[entering.index];
    if ((above ? 1 : -1) * entering.value * d < 0) {
      // The tolerance let this reduced cost pass zero. Stepping on it would move the dual objective backwards.
      cost_[entering.index] -= d;
      costs_shifted_ = costs_shifted_ || std::abs(d) > 1e-13;
      d = 0;
    }
    stall = std::abs(d) <= 1e-12 ? stall + 1 : 0;
    if (!flips_.empty()) ApplyFlips();
    const double step = (value_[leaving] - target) / pivot;
    TakeDualStep({leaving, pivot}, entering.index, step);
    Exchange({leaving, pivot}, entering, step, above ? Position::kUpper : Position::kLower);
    if (stall == kStallBeforePerturbing) {
      Perturb();
      stall = 0;
    }
  }
}

}  // namespace minlp::simplex
