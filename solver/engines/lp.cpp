#include "solver/engines/lp.h"

#include <numeric>

namespace minlp {

Lp::Lp(Box box, bool use_clp, Run& run)
    : run_(run), box_(std::move(box)), costs_(box_.size(), 0), x_(costs_), magnitudes_(costs_) {
  engine_ = use_clp ? MakeClp(Columns(), run) : MakeSimplex(Columns(), run);
  for (int j = 0; j < Columns(); ++j) engine_->SetBounds(j, box_[j]);
}

void Lp::SetObjective(std::span<const LinearTerm> terms, double constant) {
  std::ranges::fill(costs_, 0);
  for (const LinearTerm& term : terms) costs_[term.variable] += term.coefficient;
  constant_ = constant;
  engine_->SetObjective(costs_);
}

void Lp::AddRow(SharedRow row) {
  engine_->AddRow(*row);
  rows_.push_back(std::move(row));
  duals_.push_back(0);
}

void Lp::RemoveRows(std::span<const char> remove) {
  engine_->RemoveRows(remove);
  int kept = 0;
  for (int i = 0; i < Rows(); ++i) {
    if (remove[i] != 0) continue;
    duals_[kept] = duals_[i];
    std::swap(rows_[kept++], rows_[i]);
  }
  rows_.resize(kept);
  duals_.resize(kept);
}

void Lp::KeepFirstRows(int count) {
  if (count >= Rows()) return;
  flags_.assign(count, 0);
  flags_.resize(Rows(), 1);
  RemoveRows(flags_);
}

void Lp::Save() {
  saved_rows_ = Rows();
  engine_->Save();
}

void Lp::Restore() {
  KeepFirstRows(saved_rows_);
  engine_->Restore();
}

double Lp::Objective() const { return std::inner_product(costs_.begin(), costs_.end(), x_.begin(), constant_); }

LpStatus Lp::Solve(double cutoff, int iteration_limit) {
  ScopedCount count(run_[Engine::kLp]);
  iterations_ = 0;
  const int patience = 2000 + 20 * std::min(Rows() + Columns(), 1000000);
  LpStatus status = SolveWith(*engine_, cutoff, std::min(iteration_limit, patience));
  if (status == LpStatus::kFailed && iterations_ < iteration_limit) {
    // Most failures are rounding that has built up, which a new factorisation clears.
    Basis basis;
    engine_->GetBasis(basis);
    engine_->SetBasis(basis);
    status = SolveWith(*engine_, cutoff, std::min(iteration_limit, patience));
  }
  const bool stuck = status == LpStatus::kFailed || status == LpStatus::kLimit;
  if (stuck && iteration_limit > patience && !run_.ShouldStop()) status = SolveAfresh(cutoff, patience);
  if (status == LpStatus::kFailed) bound_ = -kInfinity;
  count.Yield(iterations_);
  return status;
}

LpStatus Lp::SolveWith(LpEngine& engine, double cutoff, int iteration_limit) {
  const double margin = 1e-9 * (1 + std::abs(cutoff));
  const LpStatus status = engine.Solve(cutoff - constant_ + margin, iteration_limit, x_, duals_);
  iterations_ += engine.Iterations();
  bound_ = -kInfinity;
  if (status == LpStatus::kFailed) return status;
  if (!std::ranges::all_of(x_, [](double value) { return std::isfinite(value); })) {
    std::ranges::fill(x_, 0);
    return LpStatus::kFailed;
  }
  if (status == LpStatus::kUnbounded) return status;
  if (status == LpStatus::kInfeasible) {
    if (!(Certify(false) > 0)) return LpStatus::kFailed;
    bound_ = kInfinity;
    return status;
  }
  bound_ = Certify(true);
  if (bound_ >= cutoff) return LpStatus::kCutoff;
  if (status != LpStatus::kCutoff) return status;
  return cutoff < kInfinity ? SolveWith(engine, kInfinity, iteration_limit) : LpStatus::kFailed;
}

LpStatus Lp::SolveAfresh(double cutoff, int iteration_limit) {
  ScopedCount count(run_[Engine::kLpFallback]);
  const std::unique_ptr<LpEngine> clp = MakeClp(Columns(), run_);
  for (int j = 0; j < Columns(); ++j) clp->SetBounds(j, box_[j]);
  for (const SharedRow& row : rows_) clp->AddRow(*row);
  clp->SetObjective(costs_);
  const LpStatus status = SolveWith(*clp, cutoff, iteration_limit);
  Basis basis;
  clp->GetBasis(basis);
  engine_->SetBasis(basis);
  if (status != LpStatus::kFailed) count.Yield();
  return status;
}

// For any y, c x = y A x + (c - y A) x, and each part has a least value on the rows' ranges and on the box.
double Lp::Certify(bool with_objective) {
  reduced_costs_ = costs_;
  if (!with_objective) std::ranges::fill(reduced_costs_, 0);
  magnitudes_.assign(Columns(), 0);
  dual_constant_ = with_objective ? constant_ : 0;
  double size = 0, largest = 0;
  for (int i = 0; i < Rows(); ++i) {
    double& y = duals_[i];
    if (y == 0) continue;
    const double side = y > 0 ? rows_[i]->range.lo : rows_[i]->range.hi;
    if (!std::isfinite(side * y)) {
      y = 0;
      continue;
    }
    dual_constant_ += y * side;
    size += std::abs(y * side);
    for (const LinearTerm& term : rows_[i]->terms) {
      reduced_costs_[term.variable] -= y * term.coefficient;
      largest = std::max(largest, magnitudes_[term.variable] += std::abs(y * term.coefficient));
    }
  }
  for (int j = 0; j < Columns() && with_objective; ++j) largest = std::max(largest, 1e-3 * std::abs(costs_[j]));
  faint_ = 1e-9 * largest;
  double bound = 0;
  for (int j = 0; j < Columns(); ++j) {
    double& d = reduced_costs_[j];
    if (d == 0) continue;
    const double end = d > 0 ? box_[j].lo : box_[j].hi;
    // Rounding leaves a trace of a cost that should be zero. Against a distant or missing bound it would spoil the
    // result, so it is charged at the current point instead.
    const double noise = std::isinf(end) ? 1e-7 * magnitudes_[j] + 1e-11 * largest : 1e-12 * magnitudes_[j];
    if (std::abs(d) <= noise) {
      dual_constant_ += d * box_[j].Clamp(x_[j]);
      d = 0;
      continue;
    }
    bound += d * end;
    size += std::abs(d * end);
  }
  bound += dual_constant_ - (with_objective ? 1e-15 : 1e-13) * size;
  return std::isnan(bound) ? -kInfinity : bound;
}

}  // namespace minlp
