#pragma once

#include <random>

#include "solver/engines/lp_engine.h"
#include "solver/engines/simplex/factor.h"

namespace minlp::simplex {

inline constexpr double kPrimalTolerance = 1e-8;
inline constexpr double kDualTolerance = 1e-8;

/// A bounded simplex method for the many short re-solves of a tree. It solves A x + s = 0 in scaled form. The dual
/// method does the work: a start that is not dual feasible has its costs shifted, and the primal method removes the
/// shifts at the end, so neither needs a first phase.
class Simplex final : public LpEngine {
 public:
  Simplex(int columns, Run& run);

  void SetBounds(int column, Interval bounds) override;
  void SetObjective(std::span<const double> costs) override;
  void AddRow(const LinearRow& row) override;
  void RemoveRows(std::span<const char> remove) override;
  void GetBasis(Basis& basis) const override;
  void SetBasis(const Basis& basis) override;
  void Save() override;
  void Restore() override;
  LpStatus Solve(double cutoff, int iteration_limit, std::span<double> x, std::span<double> duals) override;
  bool TableauWeights(int column, std::span<double> weights) override;
  int Iterations() const override { return iterations_; }

 private:
  /// What Save keeps. Vectors run over the variables, but for `basic`.
  struct State {
    Basis position;
    std::vector<int> basic;
    std::vector<double> reduced_cost;
    std::vector<double> weight;  // Dual steepest-edge weights, kept by variable so that they outlive a reordering.
    bool factored = false, priced = false;
  };
  struct Candidate {
    int variable;
    double alpha, slack;  // The size of the pivot, and the distance of the reduced cost from zero.
  };

  int Rows() const { return static_cast<int>(matrix_.rows.size()); }
  int Variables() const { return n_ + Rows(); }
  bool IsBasic(int j) const { return state_.position[j] == Position::kBasic; }

  // simplex.cpp
  void ScaleColumns();
  void ScaleRow(int i);
  void ScaleCosts();
  void RebuildColumns();
  bool Refactor();
  void ComputeDuals();
  void ComputePrimals();
  void Place(int j, Position wanted);
  void PlaceNonbasics(bool for_dual);
  bool IsPrimalFeasible() const;
  bool IsDualFeasible() const;
  LpStatus Optimize();
  void Export(LpStatus status, std::span<double> x, std::span<double> duals);
  bool IsOutOfBudget();

  // pivot.cpp
  void ComputePivotRow(int row);
  void ComputePivotColumn(int variable);
  void AddColumnTo(int variable, double factor, double* v) const;
  bool PivotsAgree(int row, int entering) const;
  void Exchange(int row, int entering, double step, Position leaves_at);

  // dual.cpp
  LpStatus RunDual();
  int ChooseLeaving() const;
  int ChooseEntering(double direction, double& infeasibility);
  void ApplyFlips();
  void UpdateWeights(int row, int entering);
  void Perturb();

  // primal.cpp
  LpStatus RunPrimal();
  int ChooseImproving() const;
  int ChooseBlocking(double direction, double& step) const;

  Run& run_;
  int n_;
  Matrix matrix_;
  bool scaled_ = false, objective_changed_ = false, costs_shifted_ = false;
  std::vector<double> scale_;  // An unscaled variable is its scaled value times this.
  std::vector<double> user_cost_, true_cost_, cost_, lower_, upper_, value_;
  double cost_scale_ = 1;
  std::vector<signed char> move_;  // The way a nonbasic variable can leave its bound; 2 if both, 0 if neither.

  State state_, saved_;
  Factor factor_, saved_factor_;
  int saved_updates_ = 0;
  bool saved_factor_is_current_ = false, saved_factor_is_spare_ = false;

  // By position.
  std::vector<double> basic_value_, basic_lower_, basic_upper_, rho_, column_, scratch_;
  std::vector<int> rho_nonzeros_, column_nonzeros_;
  // By variable.
  std::vector<double> alpha_, devex_;
  std::vector<int> alpha_nonzeros_, flips_;
  std::vector<char> marks_;
  std::vector<Candidate> candidates_;

  double objective_ = 0, cutoff_ = 0, ray_sign_ = 0;
  int iterations_ = 0, iteration_limit_ = 0;
  std::minstd_rand random_;
};

}  // namespace minlp::simplex
