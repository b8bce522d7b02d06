#pragma once

#include <optional>

#include "solver/engines/barrier/newton_system.h"
#include "solver/engines/nlp.h"

namespace minlp::barrier {

/// A barrier on one side alone would push a column to infinity. This slope, times mu, holds it back (kappa_d).
inline double PullOf(Interval range) {
  constexpr double kPull = 1e-4;
  return (range.lo > -kInfinity ? kPull : 0) - (range.hi < kInfinity ? kPull : 0);
}

/// A primal-dual interior-point method with a filter line search (Waechter and Biegler, 2006), for the many small
/// local solves of a search, on which Ipopt's overhead is most of its time.
///
/// Each row is elastic: c(x) - s - p + n = 0, with s in the row's range, and p, n >= 0 at a high price. The rows are
/// therefore always independent. Where the line search is stuck, or the price is too low, a restoration leads back to
/// the rows, and an infeasible problem ends where that stalls.
class Barrier {
 public:
  Barrier(const Problem& problem, NlpFunctions& functions, Run& run);

  /// In units of work.
  double FactorCost() const { return system_.Cost(); }
  NlpResult Solve(std::span<const Interval> box, std::span<const double> start, const NlpSettings& settings);

 private:
  /// The variables are x, and then s, p and n for each row.
  struct Point {
    std::vector<double> v, rows, residuals;
    double objective = 0, infeasibility = 0, merit = 0;
  };
  struct Errors {
    double dual = 0, primal = 0, complementarity = 0;
    double Largest() const { return std::max({dual, primal, complementarity}); }
  };

  int SlackOf(int row) const { return n_ + 3 * row; }
  bool IsFixed(int k) const { return bounds_[k].IsPoint(); }

  // barrier.cpp
  bool Start(std::span<const Interval> box, std::span<const double> start);
  void Scale();

  void StartMultipliers(bool is_warm);
  bool IsAboveCutoff() const;
  bool HasStalled();
  bool WakeObjective();
  bool Evaluate(Point& point);
  void Measure(Point& point) const;
  void Differentiate();
  Errors ErrorsFor(double mu) const;
  std::optional<NlpStatus> UpdateParameters();
  void ResetElastics();
  void CentreMultipliers();
  /// False if the solve has to end.
  bool CountIteration();
  void MoveSlacks(Point& point) const;
  double Violation() const;

  // restoration.cpp
  /// False if it got no nearer to the rows.
  bool Restore();
  void HoldBackFromBounds();
  bool TryClippedStep();
  void StepTowardsRows(double& damping);

  // step.cpp
  void SetCurvatures();
  bool FactorWith(double shift);
  double BarrierSlope(int k) const;
  double NextShift(double failed) const;
  bool Factor();
  void ComputeStep(std::span<const double> residuals);
  double LongestStep() const;
  bool TryStep(double length);
  bool IsAcceptable(double length, double slope);
  bool TakeCorrectedStep(double length, double slope);
  bool SearchLine();
  void Accept(double length);

  const Problem& problem_;
  NlpFunctions& functions_;
  Run& run_;
  int n_, m_, size_;
  NewtonSystem system_;
  NlpSettings settings_;
  struct Milestone {
    int iteration;
    double violation, objective, mu;
  } milestone_{};
  Box bounds_;
  std::vector<int> divisors_;
  std::vector<double> row_scale_;
  double objective_scale_ = 1, mu_ = 0, price_ = 0, shift_ = 0, last_shift_ = 0, first_infeasibility_ = 0;
  Point point_, trial_;
  std::vector<double> y_, z_lower_, z_upper_;
  std::vector<double> gradient_, lagrangian_, jacobian_, hessian_, curvature_, diagonal_, step_, newton_;
  std::vector<std::pair<double, double>> filter_;
  double deadline_ = 0, least_shift_ = 0;
  int iterations_ = 0, short_steps_ = 0, steps_at_mu_ = 0;
  bool has_multipliers_ = false;  // Of a solve that reached a feasible point.
};

}  // namespace minlp::barrier
