#include "solver/engines/lp.h"

#include <numeric>
#include <tuple>

#include "solver/engines/first_order.h"

namespace minlp {

namespace {

/// A proved bound that is further than this below the engine's claim is worth another try.
double ToleratedLoss(double claim) { return 1e-7 + 1e-6 * std::abs(claim); }
constexpr int kMostShifts = 4;
/// The engine's work before a race begins, and the shares of its work that the rival may get from then on.
constexpr double kHeadStart = 2e5;
constexpr Interval kSharesOfRival{0.03, 8};
/// Each sharp solve that does not help costs this much credit, and each one that is passed over earns one.
constexpr int kCostOfFailure = 8, kCreditLimit = 100;

}  // namespace

Lp::Lp(Box box, bool use_clp, Run& run, double rival_gap)
    : run_(run), box_(std::move(box)), costs_(box_.size(), 0), x_(costs_), proof_(box_.size()), rival_gap_(rival_gap) {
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
  assert(!std::isnan(row->range.lo) && !std::isnan(row->range.hi));
  assert(std::ranges::all_of(row->terms, [this](const LinearTerm& term) {
    return term.variable < Columns() && std::isfinite(term.coefficient);
  }));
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
  LpStatus status = rival_gap_ > 0 && iteration_limit > patience
                        ? Race(cutoff, patience)
                        : SolveWith(*engine_, cutoff, std::min(iteration_limit, patience));
  if (status == LpStatus::kFailed && iterations_ < iteration_limit && !run_.ShouldStop()) {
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
  LpStatus status = engine.Solve(cutoff - constant_ + margin, iteration_limit, x_, duals_);
  iterations_ += engine.Iterations();
  bound_ = -kInfinity;
  tight_ = false;
  if (status == LpStatus::kFailed) return status;
  if (!std::ranges::all_of(x_, [](double value) { return std::isfinite(value); })) {
    std::ranges::fill(x_, 0);
    return LpStatus::kFailed;
  }
  if (status == LpStatus::kUnbounded) return status;
  const double claim = status == LpStatus::kOptimal  ? std::min(Objective(), cutoff)
                       : status == LpStatus::kCutoff ? cutoff
                                                     : -kInfinity;
  const bool certified = Certify(status, claim);
  if (status == LpStatus::kInfeasible) return certified ? status : LpStatus::kFailed;
  if (!certified && status == LpStatus::kOptimal) status = SolveSharply(engine, status, iteration_limit);
  if (bound_ >= cutoff) return LpStatus::kCutoff;
  if (status != LpStatus::kCutoff) return status;
  return cutoff < kInfinity ? SolveWith(engine, kInfinity, iteration_limit) : LpStatus::kFailed;
}

// The two take turns by their work, so that a run repeats.
LpStatus Lp::Race(double cutoff, int iteration_limit) {
  struct {
    std::optional<FirstOrder> method;
    double start = Run::Work(), spent = 0, cost = 0;
    bool has_won = false;
  } rival;
  const auto prove = [&] {
    rival.method->Export(x_, duals_);
    return Certify(LpStatus::kOptimal, Objective() - rival_gap_ * std::abs(Objective()));
  };
  const auto take_turn = [&] {
    const double before = Run::Work(), of_engine = before - rival.start - rival.spent;
    if (of_engine < kHeadStart) return false;
    if (rival.cost == 0) rival.cost = FirstOrder::UsualWork(rows_, box_.size());
    // Each gets more, the dearer the other looks. The simplex method takes about one pivot for each row.
    const double odds = rival_luck_ * of_engine / (1 + engine_->Iterations()) * Rows() / rival.cost;
    const double allowed = kSharesOfRival.Clamp(odds) * (of_engine - kHeadStart);
    if (rival.spent >= allowed) return false;
    const ScopedCount count(run_[Technique::kInteriorStart]);
    if (!rival.method) rival.method.emplace(DualBound::Program{rows_, box_, costs_, constant_, x_}, duals_, rival_gap_);
    while (!rival.has_won && rival.spent + Run::Work() - before < allowed && !run_.ShouldStop())
      rival.has_won = rival.method->Advance(run_) && prove();
    rival.spent += Run::Work() - before;
    return rival.has_won;
  };
  const std::function<bool()> hook = std::cref(take_turn);
  engine_->SetRival(&hook);
  const LpStatus status = SolveWith(*engine_, cutoff, iteration_limit);
  engine_->SetRival(nullptr);
  if (!rival.method) return status;
  rival_luck_ = kSharesOfRival.Clamp(rival_luck_ * (rival.has_won ? 4 : 0.5));
  if (status != LpStatus::kLimit) return status;

  // Where neither has ended, the better bound counts.
  const std::vector<double> x = x_, duals = duals_;
  const double bound = bound_;
  if (prove() && rival.has_won) {
    ++run_[Technique::kInteriorStart].yield;
    return bound_ >= cutoff ? LpStatus::kCutoff : LpStatus::kOptimal;
  }
  if (!(bound_ > bound)) std::tie(x_, duals_) = std::tie(x, duals);
  Certify(status, -kInfinity);
  return status;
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

bool Lp::Certify(LpStatus status, double claim) {
  const bool is_ray = status == LpStatus::kInfeasible;
  const DualBound::Program program{rows_, box_, is_ray ? std::span<double>() : costs_, is_ray ? 0 : constant_, x_};
  const double harm = is_ray ? 0 : ToleratedLoss(claim);
  const auto suffices = [&](double bound) { return is_ray ? bound > 0 : bound >= claim - harm; };
  bound_ = proof_.Prove(program, duals_);
  if (!suffices(bound_) && bound_ > -kInfinity) bound_ = proof_.ProveCarefully(program, duals_);
  if (!suffices(bound_)) {
    shifted_duals_ = duals_;
    bool is_current = true;
    for (int shift = 0; shift < kMostShifts && !suffices(bound_) && proof_.Shift(program, shifted_duals_, 0.1 * harm);
         ++shift) {
      const double bound = proof_.ProveCarefully(program, shifted_duals_);
      is_current = bound > bound_;
      if (is_current) std::tie(bound_, duals_) = std::tie(bound, shifted_duals_);
    }
    if (!is_current) bound_ = proof_.ProveCarefully(program, duals_);
  }
  const bool certified = suffices(bound_);
  if (is_ray) bound_ = certified ? kInfinity : -kInfinity;
  tight_ = certified && (is_ray || claim > -kInfinity);
  return certified;
}

// The engine called the LP optimal within its tolerance, but what it let pass spoils the bound.
LpStatus Lp::SolveSharply(LpEngine& engine, LpStatus status, int iteration_limit) {
  if (sharp_credit_ < -kCreditLimit) {
    ++sharp_credit_;
    return status;
  }
  ScopedCount count(run_[Engine::kLpSharp]);
  const std::vector<double> x = x_, duals = duals_;
  const double bound = bound_;
  engine.SetSharp(true);
  const LpStatus sharp = engine.Solve(kInfinity, std::min(iteration_limit, 50 + Rows()), x_, duals_);
  engine.SetSharp(false);
  iterations_ += engine.Iterations();
  const bool finite = std::ranges::all_of(x_, [](double value) { return std::isfinite(value); });
  if (finite && sharp == LpStatus::kUnbounded && bound == -kInfinity) return sharp;
  const bool solved = finite && sharp == LpStatus::kOptimal, certified = solved && Certify(sharp, Objective());
  sharp_credit_ = std::min(sharp_credit_ + (certified ? kCostOfFailure : -kCostOfFailure), kCreditLimit);
  count.Yield(certified ? 1 : 0);
  if (solved && bound_ >= bound) return sharp;
  x_ = x;
  duals_ = duals;
  Certify(status, -kInfinity);
  return status;
}

}  // namespace minlp
