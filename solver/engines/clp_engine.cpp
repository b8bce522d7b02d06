#include <ClpSimplex.hpp>
#include <utility>

#include "solver/engines/coin.h"

namespace minlp {
namespace {

constexpr double kTolerance = 1e-8, kSharpTolerance = 1e-12;

/// Clp keeps only its basis between solves. Asked to keep its work arrays too, it goes on using its copies of the
/// status and the solution at their old length, and writes past them once rows have been added.
class ClpEngine final : public LpEngine {
 public:
  ClpEngine(int columns, Run& run) : n_(columns) {
    clp_.setLogLevel(0);
    clp_.resize(0, n_);
    clp_.createStatus();
    clp_.setPrimalTolerance(kTolerance);
    clp_.setDualTolerance(kTolerance);
    clp_.setPerturbation(50);
    constexpr int kAlwaysMakeRays = 32 | 2097152;
    clp_.setSpecialOptions(clp_.specialOptions() | kAlwaysMakeRays);
    const ClpStopper stopper(run);
    clp_.passInEventHandler(&stopper);
  }

  void SetBounds(int column, Interval bounds) override {
    // A bound that Clp cannot take is dropped. That only relaxes the LP.
    if (!FitsClp(bounds)) bounds = {};
    clp_.setColumnBounds(column, ToCoin(bounds.lo), ToCoin(bounds.hi));
  }

  void SetObjective(std::span<const double> costs) override {
    for (int j = 0; j < n_; ++j) clp_.setObjectiveCoefficient(j, std::clamp(costs[j], -1e19, 1e19));
    objective_changed_ = solved_;
  }

  void AddRow(const LinearRow& row) override { pending_.Add(FitsClp(row) ? row : LinearRow{}); }

  void RemoveRows(std::span<const char> remove) override {
    Flush();
    std::vector<int> rows;
    for (int i = 0; i < remove.size(); ++i) {
      if (remove[i] != 0) rows.push_back(i);
    }
    if (rows.empty()) return;
    clp_.deleteRows(static_cast<int>(rows.size()), rows.data());
  }

  void GetBasis(Basis& basis) const override {
    basis.assign(n_ + clp_.numberRows() + pending_.size(), Position::kBasic);
    for (int k = 0; k < n_ + clp_.numberRows(); ++k) {
      const ClpSimplex::Status status = clp_.getStatus(k);
      if (status == ClpSimplex::basic) continue;
      const bool free = status == ClpSimplex::isFree || status == ClpSimplex::superBasic;
      basis[k] = free ? Position::kFree : status == ClpSimplex::atUpperBound ? Position::kUpper : Position::kLower;
    }
  }

  void SetBasis(const Basis& basis) override {
    Flush();
    constexpr std::array kStatuses{ClpSimplex::basic, ClpSimplex::atLowerBound, ClpSimplex::atUpperBound,
                                   ClpSimplex::isFree};
    for (int k = 0; k < basis.size(); ++k) clp_.setStatus(k, kStatuses[static_cast<int>(basis[k])]);
  }

  void Save() override { GetBasis(saved_); }
  void Restore() override { SetBasis(saved_); }

  LpStatus Solve(double cutoff, int iteration_limit, std::span<double> x, std::span<double> duals) override {
    Flush();
    if (clp_.numberRows() == 0 || clp_.getNumElements() == 0) return SolveWithoutRows(x, duals);

    clp_.setMaximumIterations(iteration_limit);
    clp_.setDualObjectiveLimit(ToCoin(cutoff));
    std::exchange(objective_changed_, false) ? clp_.primal() : clp_.dual();
    solved_ = true;
    Run::Work() += 50 + 0.1 * n_;
    std::copy_n(clp_.primalColumnSolution(), n_, x.begin());
    std::copy_n(clp_.dualRowSolution(), duals.size(), duals.begin());
    if (clp_.isProvenOptimal()) return LpStatus::kOptimal;
    if (clp_.isProvenDualInfeasible()) return LpStatus::kUnbounded;
    if (clp_.status() == 3 || clp_.status() == 5) return LpStatus::kLimit;
    if (!clp_.isProvenPrimalInfeasible()) return LpStatus::kFailed;
    const double* ray = clp_.internalRay();
    if (ray == nullptr || clp_.secondaryStatus() == 1) return LpStatus::kCutoff;
    for (std::size_t i = 0; i < duals.size(); ++i) duals[i] = -ray[i];
    return LpStatus::kInfeasible;
  }

  void SetSharp(bool sharp) override {
    clp_.setDualTolerance(sharp ? kSharpTolerance : kTolerance);
    objective_changed_ = sharp;
  }

  int Iterations() const override { return clp_.numberIterations(); }

 private:
  void Flush() {
    if (pending_.size() == 0) return;
    const int first = clp_.numberRows();
    clp_.addRows(pending_.size(), pending_.lower.data(), pending_.upper.data(), pending_.starts.data(),
                 pending_.columns.data(), pending_.values.data());
    for (int i = first; i < clp_.numberRows(); ++i) clp_.setRowStatus(i, ClpSimplex::basic);
    pending_ = {};
  }

  /// Clp does not cope with an empty matrix.
  LpStatus SolveWithoutRows(std::span<double> x, std::span<double> duals) const {
    std::ranges::fill(duals, 0);
    for (int i = 0; i < clp_.numberRows(); ++i) {
      duals[i] = clp_.getRowLower()[i] > kTolerance ? 1 : clp_.getRowUpper()[i] < -kTolerance ? -1 : 0;
      if (duals[i] != 0) return LpStatus::kInfeasible;
    }
    LpStatus status = LpStatus::kOptimal;
    for (int j = 0; j < n_; ++j) {
      const Interval bounds{clp_.getColLower()[j], clp_.getColUpper()[j]};
      const double cost = clp_.getObjCoefficients()[j];
      x[j] = cost == 0 ? bounds.Clamp(0) : cost > 0 ? bounds.lo : bounds.hi;
      if (std::abs(x[j]) < COIN_DBL_MAX) continue;
      x[j] = bounds.Clamp(0);
      status = LpStatus::kUnbounded;
    }
    return status;
  }

  int n_;
  ClpSimplex clp_;
  CoinRows pending_;
  Basis saved_;
  bool solved_ = false, objective_changed_ = false;
};

}  // namespace

std::unique_ptr<LpEngine> MakeClp(int columns, Run& run) { return std::make_unique<ClpEngine>(columns, run); }

}  // namespace minlp
