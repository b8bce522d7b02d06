#pragma once

#include <climits>

#include "solver/engines/lp_engine.h"

namespace minlp {

using SharedRow = std::shared_ptr<const LinearRow>;

/// A linear program that is changed and solved again many times.
///
/// Bounds and infeasibility are not taken from the engine. They are worked out here from its duals, on the unscaled
/// rows (Neumaier and Shcherbina, 2004), so an engine's error can weaken a bound but not falsify it. What the first
/// engine fails on is given to a fresh Clp.
class Lp {
 public:
  Lp(Box box, bool use_clp, Run& run);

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
  /// The objective at X(), which proves nothing.
  double Objective() const;
  const std::vector<double>& X() const { return x_; }
  /// Positive on a row's lower side. A Farkas ray after kInfeasible.
  const std::vector<double>& Duals() const { return duals_; }
  /// The objective is at least DualConstant() + ReducedCosts() * x wherever the rows hold. After kInfeasible, zero is.
  const std::vector<double>& ReducedCosts() const { return reduced_costs_; }
  double DualConstant() const { return dual_constant_; }
  /// Whether a reduced cost is hardly more than those that were dropped as rounding errors. It may be half of a pair
  /// that cancelled, so nothing follows from it about points that are far from X().
  bool IsFaint(int column) const { return std::abs(reduced_costs_[column]) <= faint_; }
  /// How strongly the rows and the objective pull on a column: about what moving it by one would cost.
  double Sensitivity(int column) const { return magnitudes_[column] + std::abs(costs_[column]); }
  bool TableauWeights(int column, std::span<double> weights) { return engine_->TableauWeights(column, weights); }
  int Iterations() const { return iterations_; }

 private:
  LpStatus SolveWith(LpEngine& engine, double cutoff, int iteration_limit);
  LpStatus SolveAfresh(double cutoff, int iteration_limit);
  double Certify(bool with_objective);

  Run& run_;
  std::unique_ptr<LpEngine> engine_;
  Box box_;
  std::vector<SharedRow> rows_;
  std::vector<double> costs_, x_, duals_, reduced_costs_, magnitudes_;
  std::vector<char> flags_;
  double constant_ = 0, bound_ = -kInfinity, dual_constant_ = 0, faint_ = 0;
  int iterations_ = 0, saved_rows_ = 0;
};

}  // namespace minlp
