#pragma once

#include "solver/engines/nlp.h"
#include "solver/presolve/presolve.h"

namespace minlp {

/// Local solves of `problem` on one `box`, which may be longer than the problem is wide, as may a start. Fixed columns
/// and idle rows are removed once, since an interior-point method is slow and fragile with them. Results have no duals.
class LocalSolver {
 public:
  LocalSolver(const Problem& problem, std::span<const Interval> box, Run& run);

  NlpResult Solve(std::span<const double> start, const NlpSettings& settings);

 private:
  std::optional<Presolved> presolved_;  // Empty if the run stopped.
  std::optional<NlpSolver> solver_;
};

/// One such solve.
NlpResult SolveLocally(const Problem& problem, std::span<const Interval> box, std::span<const double> start, Run& run,
                       int iteration_limit = 300);

/// Presolve without the reductions that remove feasible points, and without statistics. Empty if `run` stopped.
std::optional<Presolved> PresolveForLocalSolves(Problem problem, Run& run);

/// The problem's box with the integers, and the sets' choices, fixed as in `x`.
Box WithChoicesFixed(const Problem& problem, std::span<const double> x);

/// The point of `box` that locally minimises the summed violation of the nonlinear rows. Empty if none was found.
std::vector<double> MinimizeViolation(const Problem& problem, std::span<const Interval> box,
                                      std::span<const double> start, Run& run);

/// The problem's own start, with the gaps filled by points inside `box`.
std::vector<double> StartingPoint(const Problem& problem, std::span<const Interval> box);

}  // namespace minlp
