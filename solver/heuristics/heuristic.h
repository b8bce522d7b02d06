#pragma once

#include <unordered_set>

#include "solver/node/workspace.h"

namespace minlp {

/// Searches a smaller problem, for about `budget` units of work, for points below `cutoff`. Each goes to the judge.
using SubSolver = std::function<void(Problem problem, const Judge& judge, double cutoff, double budget)>;

/// What a heuristic is handed. It leaves the domain and the LP's rows as they were, but for valid cuts.
struct HeuristicCall {
  Workspace& work;
  class PointCompleter& completer;
  const SubSolver& solve;
  std::span<const double> x;  ///< The node's relaxed point.
  double budget;              ///< In units of work.
  int number;                 ///< How often this heuristic was called before.

  /// Hands a point of a problem with the same columns to the incumbent.
  Judge Offering() const {
    return [this](std::span<const double> point) { return work.incumbent.Offer(point); };
  }
  /// The problem on the root's box.
  Problem RootProblem() const;
};

/// Returns false if it found that it does not apply, which then costs it nothing.
using Heuristic = bool (*)(const HeuristicCall&);

/// Completes whole points by local solves, and remembers which it has seen.
class PointCompleter {
 public:
  explicit PointCompleter(Workspace& work) : work_(work) {}

  /// Fixes the integers at their roundings in `x`, solves the rest locally from `x`, and offers the result. Returns
  /// that result, feasible or not, or nothing if the solve gave no point.
  std::vector<double> Complete(std::span<const double> x);
  /// As Complete, but where that finds no feasible point, the one of least violation: its tangents cut the integers
  /// off.
  std::vector<double> CompleteOrMinimizeViolation(std::span<const double> x);
  /// Adds the tangents at the point that CompleteOrMinimizeViolation gives.
  void AddTangentsAtCompletion(std::span<const double> x);
  /// Whether Complete has not had this rounding yet.
  bool IsNew(std::span<const double> x) const { return !seen_.contains(Hash(x)); }
  /// The root's box with the integers, and the sets' choices, fixed as in `x`.
  Box FixedAt(std::span<const double> x) const;

 private:
  std::size_t Hash(std::span<const double> x) const;

  Workspace& work_;
  std::unordered_set<std::size_t> seen_;
};

/// The LP's rows on the node's box, with the problem's integers and sets.
Problem LinearPart(const Workspace& work);

/// A row that the binaries of `x` violate, and all other whole points satisfy. Empty if there is no binary.
std::optional<Row> Excluding(const Problem& problem, std::span<const int> integers, std::span<const double> x);

/// Needs no LP, whose first solve may outlast the time limit if it is large: fixes one integer after another as
/// propagation allows, and solves the rest locally.
void FixAndPropagate(Workspace& work, PointCompleter& completer);

bool SolveSubNlp(const HeuristicCall& call);
bool Multistart(const HeuristicCall& call);
bool DiveOnFractions(const HeuristicCall& call);
bool DiveOnVectorLength(const HeuristicCall& call);
bool DiveOnNlps(const HeuristicCall& call);
bool PumpFeasibility(const HeuristicCall& call);
bool RoundByMilp(const HeuristicCall& call);
bool SolveUndercover(const HeuristicCall& call);
bool SearchRoundings(const HeuristicCall& call);
bool SearchDifferences(const HeuristicCall& call);
bool BranchLocally(const HeuristicCall& call);

}  // namespace minlp
