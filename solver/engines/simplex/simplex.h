#pragma once

#include <random>

#include "solver/engines/lp_engine.h"
#include "solver/engines/simplex/factor.h"

namespace minlp::simplex {

inline constexpr double kPrimalTolerance = 1e-8;
inline constexpr double kDualTolerance = 1e-8, kSharpDualTolerance = 1e-14;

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
  void SetSharp(bool sharp) override;
  bool TableauWeights(int column, std::span<double> weights) override;
  void SetRival(const std::function<bool()>* rival) override { rival_ = rival; }
  int Iterations() const override { return iterations_; }

 private:
  /// What Save keeps. Vectors run over the variables.
  struct State {
    Basis position;
    std::vector<double> reduced_cost;  // Between solves, NaN for a fixed column that is not basic.
    std::vector<double> weight;        // Dual steepest-edge weights.
    bool factored = false, priced = false;
  };
  struct Candidate {
    int variable, place;  // The place is in the pivot's row or column.
    double alpha, slack;  // The size of the pivot, and how far the reduced cost or the value may move.
  };

  int Rows() const { return static_cast<int>(matrix_.rows.size()); }
  double DualTolerance() const { return sharp_ ? kSharpDualTolerance : kDualTolerance; }
  int Variables() const { return n_ + Rows(); }
  bool IsBasic(int j) const { return state_.position[j] == Position::kBasic; }
  /// How far a variable is outside its bounds, and how fast moving a nonbasic one would lower the objective.
  double Excess(int j) const { return std::max(lower_[j] - value_[j], value_[j] - upper_[j]); }
  double Gain(int j) const {
    return move_[j] == 2 ? std::abs(state_.reduced_cost[j]) : -move_[j] * state_.reduced_cost[j];
  }
  void Suspect(int j, bool suspect) { suspects_[j >> 6] |= static_cast<std::uint64_t>(suspect) << (j & 63); }
  void Acquit(int j) { suspects_[j >> 6] &= ~Bit(j); }

  // simplex.cpp
  void ScaleColumns();
  void ScaleRow(int i);
  void ScaleCosts();
  void RebuildColumns();
  bool Refactor();
  bool Refresh(bool for_dual);
  void ComputeDuals();
  void ListMovable();
  void ComputePrimals();
  void Place(int j, Position wanted);
  void PlaceNonbasics(bool for_dual);
  bool IsPrimalFeasible();
  bool IsDualFeasible() const;
  LpStatus Optimize();
  void Export(LpStatus status, std::span<double> x, std::span<double> duals);
  bool IsOutOfBudget();

  // pivot.cpp
  std::span<const Entry> ColumnOf(int variable);
  /// inverse(B) times a column, by basic variable.
  void SolveColumn(std::span<const Entry> by_row, Entries& result, bool entering);
  void ComputeInverseRow(int basic);
  /// Leaves out the fixed columns.
  void Price();
  void PriceByColumns();
  static double EntryOf(const Entries& entries, int variable);
  bool PivotsAgree(double in_column, double in_row) const;
  void MoveBasics(const Entries& column, double step);
  /// Each variable comes with its entry in the other's column or row. The basic values must have moved already.
  void Exchange(Entry leaving, Entry entering, double step, Position leaves_at);

  // dual.cpp
  LpStatus RunDual();
  double Merit(int j) const;
  int ChooseLeaving();
  void MakeShortlist();
  Entry ChooseEntering(double direction, double& infeasibility);
  void ApplyFlips();
  void UpdateWeightsExactly(double pivot, double norm);
  void TakeDualStep(Entry leaving, int entering, double step);
  void Perturb();

  // primal.cpp
  LpStatus RunPrimal();
  int ChooseImproving();
  Entry ChooseBlocking(double direction, double& step);

  Run& run_;
  const std::function<bool()>* rival_ = nullptr;
  int n_;
  Matrix matrix_;
  bool scaled_ = false, objective_changed_ = false, costs_shifted_ = false, sharp_ = false;
  std::vector<double> scale_;  // An unscaled variable is its scaled value times this.
  std::vector<double> user_cost_, true_cost_, cost_, lower_, upper_, value_;
  double cost_scale_ = 1;
  std::vector<signed char> move_;  // The way a nonbasic variable can leave its bound; 2 if both, 0 if neither.

  State state_, saved_;
  Factor factor_, saved_factor_;
  Elimination elimination_;
  int saved_updates_ = 0;
  bool saved_factor_is_current_ = false, saved_factor_is_spare_ = false;

  Entries rho_;     // A row of inverse(B), or the prices.
  Entries alpha_;   // That times the nonbasic columns.
  Entries column_;  // inverse(B) times the entering column.
  Entries input_, output_;
  Entry unit_{};
  SparseSum sum_;
  std::vector<std::uint64_t> suspects_;  // A bit for each variable that pricing has to look at.
  std::vector<double> scratch_, devex_;  // The first is zero between uses.
  std::vector<int> movable_;             // The columns that are not fixed.
  std::size_t movable_entries_ = 0;
  std::vector<int> flips_, kernel_rows_, kernel_columns_;
  std::vector<Candidate> candidates_;
  std::vector<Entry> shortlist_;  // The best suspects, which serve while one has more merit than the next figure.
  double shortlist_merit_ = 0;

  double objective_ = 0, cutoff_ = 0, ray_sign_ = 0;
  int iterations_ = 0, iteration_limit_ = 0;
  unsigned passes_ = 0;
  double usual_iterations_ = 0;  // A running mean over the solves.
  std::size_t effort_ = 0;       // Roughly, the entries that were touched and are not yet charged as work.
  std::minstd_rand random_;
};

}  // namespace minlp::simplex
