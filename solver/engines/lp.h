#pragma once

#include <climits>

#include "solver/engines/lp_engine.h"
#include "solver/proof/dual_bound.h"

namespace minlp {

/// A linear program that is changed and solved again many times.
///
/// Bounds and infeasibility are not taken from the engine. DualBound works them out from its duals, on the unscaled
/// rows, so an engine's error can weaken a bound but not falsify it. What the first engine fails on is given to a fresh
/// Clp. A solve that takes long is raced by a first-order method.
class Lp {
 public:
  /// The first-order method may end a solve within the relative `rival_gap`. With 0 there is no race.
  Lp(Box box, bool use_clp, Run& run, double rival_gap = 0);

  int Columns() const { return static_cast<int>(box_.size()); }
  int Rows() const { return static_cast<int>(rows_.size()); }
  const SharedRow& RowAt(int i) const { return rows_[i]; }
  const Box& Bounds() const { return box_; }
  std::span<const double> Costs() const { return costs_; }

  void SetBounds(int column, Interval bounds) {
    if (box_[column] == bounds) return;
    box_[column] = bounds;
    engine_->SetBounds(column, bounds);
  }
  void SetObjective(std::span<const LinearTerm> terms, double constant = 0);
  void AddRow(SharedRow row);
  void AddRow(LinearRow row) { AddRow(std::make_shared<const LinearRow>(std::move(row))); }
  void RemoveRows(std::span<const char> remove);
  void KeepFirstRows(int count);
  void GetBasis(Basis& basis) const { engine_->GetBasis(basis); }
  void SetBasis(const Basis& basis) { engine_->SetBasis(basis); }
  /// Restore drops the rows added since Save and returns to that basis. Bounds stay as they are.
  void Save();
  void Restore();

  /// kInfeasible and kCutoff are proved.
  LpStatus Solve(double cutoff = kInfinity, int iteration_limit = INT_MAX);

  /// A proved lower bound from the last solve: +infinity if it was infeasible, -infinity if there is none.
  double Bound() const { return bound_; }
  /// Whether the last solve ended, and proved about as much as the engine claimed.
  bool IsTight() const { return tight_; }
  /// The objective at X(), which proves nothing.
  double Objective() const;
  const std::vector<double>& X() const { return x_; }

  /// Positive on a row's lower side. A Farkas ray after kInfeasible.
  const std::vector<double>& Duals() const { return duals_; }
  /// What the last bound rests on. After kInfeasible, the objective in it is zero.
  const DualBound& Proof() const { return proof_; }
  /// How strongly the rows and the objective pull on a column: about what moving it by one would cost.
  double Sensitivity(int column) const { return proof_.SizeOf(column); }
  bool TableauWeights(int column, std::span<double> weights) { return engine_->TableauWeights(column, weights); }
  int Iterations() const { return iterations_; }

 private:
  LpStatus SolveWith(LpEngine& engine, double cutoff, int iteration_limit);
  LpStatus Race(double cutoff, int iteration_limit);
  LpStatus SolveAfresh(double cutoff, int iteration_limit);
  /// Sets the bound that the duals prove, after shifting them where that helps. False if it falls short of `claim`, the
  /// engine's own.
  bool Certify(LpStatus status, double claim);
  LpStatus SolveSharply(LpEngine& engine, LpStatus status, int iteration_limit);

  Run& run_;
  std::unique_ptr<LpEngine> engine_;
  Box box_;
  std::vector<SharedRow> rows_;
  std::vector<double> costs_, x_, duals_, shifted_duals_;
  DualBound proof_;
  std::vector<char> flags_;
  double constant_ = 0, bound_ = -kInfinity;
  int sharp_credit_ = 0;  // Rises when a sharp solve helps, and falls when it does not.
  int iterations_ = 0, saved_rows_ = 0;
  bool tight_ = false;
  double rival_gap_;
  double rival_luck_ = 1;  // Rises with each race that the rival wins, and falls with each that it loses.
};

}  // namespace minlp
