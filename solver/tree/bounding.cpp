#include "solver/tree/bounding.h"

#include "solver/node/lazy_cuts.h"

namespace minlp {
namespace {

/// A round of cuts at the root must gain once more what `Rounds` asks for each so much work, up to so many times.
constexpr double kWorkOfDearRound = 33e3, kMostTimesLeastGain = 10;

/// Looks for estimators that make an unbounded LP bounded, at its optima on ever larger boxes.
LpStatus CutOffRays(Workspace& work, std::vector<double>& x) {
  double reach = 10;
  for (int round = 0; round < 60 && reach < 1e13 && !work.run.ShouldStop(); ++round) {
    for (int j = 0; j < work.lp.Columns(); ++j) {
      const Interval range = work.domain[j];
      const double near = range.Clamp(0), radius = reach * (1 + std::abs(near));
      work.lp.SetBounds(
          j, {std::isinf(range.lo) ? near - radius : range.lo, std::isinf(range.hi) ? near + radius : range.hi});
    }
    const bool solved = work.lp.Solve() == LpStatus::kOptimal;
    work.relaxation.SetBox(work.domain.Bounds());
    if (solved) x = work.lp.X();
    if (!solved || work.relaxation.Separate(x, 1e-2) == 0 || round % 5 == 4) reach *= 30;
    if (!solved) continue;
    if (const LpStatus status = work.Resolve(); status != LpStatus::kUnbounded) return status;
  }
  return work.Resolve();
}

LpStatus SolveOnce(Workspace& work, std::vector<double>& x) {
  LpStatus status = work.Resolve();
  if (status == LpStatus::kUnbounded) {
    x = work.lp.X();
    status = CutOffRays(work, x);
  }
  status = EnforceLazyRows(work, status);
  if (status != LpStatus::kUnbounded) x = work.lp.X();
  if (status == LpStatus::kOptimal && work.RoundBound(work.lp.Bound()) >= work.Cutoff()) return LpStatus::kCutoff;
  return status;
}

double ShareOfGapClosed(const Workspace& work, LpStatus status, double before) {
  if (status != LpStatus::kOptimal) return IsPruned(status) ? 1 : 0;
  const double gain = work.lp.Objective() - before;
  return gain > 0 ? std::min(1.0, gain / work.GapAbove(before)) : 0;
}

/// Where integer splits alone close the gap, the tree gains more from the work than a dear round of cuts that tails
/// off.
double LeastGain(const Workspace& work, const Rounds& rounds, double spent) {
  const bool tree_does_as_well =
      work.relaxation.IsAtRoot() && rounds.cuts != nullptr && !work.integers.empty() && work.formulation.IsConvex();
  return rounds.least_gain * (tree_does_as_well ? std::min(kMostTimesLeastGain, 1 + spent / kWorkOfDearRound) : 1);
}

}  // namespace

LpStatus SolveInRounds(Workspace& work, const Rounds& rounds, std::vector<double>& x) {
  const auto solve = [&] {
    const LpStatus status = SolveOnce(work, x);
    if (rounds.after_solve) rounds.after_solve();
    return status;
  };
  LpStatus status = solve();
  for (int round = 0, stalled = 0; status == LpStatus::kOptimal && round < rounds.most; ++round) {
    if (stalled > rounds.patience || work.run.ShouldStop() || Run::Work() > rounds.deadline) break;
    const double before = work.lp.Objective(), work_before = Run::Work();
    const bool at_root = work.relaxation.IsAtRoot();
    if (at_root && round > 0) work.relaxation.DropIdleCuts(2);
    int added = 0;
    if (rounds.cuts != nullptr && rounds.cuts->HasSeparators()) added += rounds.cuts->Round(work);
    if (rounds.cuts != nullptr && !at_root && round == 0) added += rounds.cuts->SeparatePool(work);
    added += work.relaxation.Separate(x, rounds.tolerance);
    // An integer-feasible point has to meet the feasibility tolerance in the end, and branching alone would not get it
    // there.
    if (added == 0 && round == 0 && work.IsIntegerFeasible(x)) added = work.relaxation.Separate(x, 1e-9);
    if (added == 0) break;
    status = solve();
    if (rounds.cuts != nullptr && !at_root) rounds.cuts->Credit(work, ShareOfGapClosed(work, status, before));
    if (work.lp.Iterations() == 0) break;
    const double gap = std::min(work.Cutoff() - before, 1e-3 + (at_root ? 1 : 0.1) * std::abs(before));
    stalled = work.lp.Objective() - before > LeastGain(work, rounds, Run::Work() - work_before) * gap ? 0 : stalled + 1;
  }
  return status;
}

}  // namespace minlp
