#include "solver/heuristics/schedule.h"

namespace minlp {

HeuristicSchedule::HeuristicSchedule(Workspace& work, SubSolver solve, double generosity)
    : work_(work), solve_(std::move(solve)), generosity_(generosity), completer_(work) {
  using enum Technique;
  entries_ = {
      {kSubNlp, SolveSubNlp, 0.15, 0, false},
      {kMultistart, Multistart, 0.05, 0, false},
      {kFractionalDiving, DiveOnFractions, 0.05, 1e5, false},
      {kVectorLengthDiving, DiveOnVectorLength, 0.02, 1e5, false},
      {kRens, SearchRoundings, 0.03, 1e5, true},
      {kRins, SearchDifferences, 0.06, 1e5, true},
      {kUndercover, SolveUndercover, 0.03, 1e5, true},
      {kMilpRounding, RoundByMilp, 0.02, 1e5, true},
      {kNonlinearDiving, DiveOnNlps, 0.02, 4e5, false},
      {kFeasibilityPump, PumpFeasibility, 0.02, 4e5, true},
      {kLocalBranching, BranchLocally, 0.02, 1e5, true},
  };
  std::erase_if(entries_, [&](const Entry& entry) {
    return !work.options.Uses(entry.technique) || (entry.needs_sub_solver && !solve_);
  });
}

bool HeuristicSchedule::IsDue(const Entry& entry, double search_work) const {
  const bool has_point = work_.incumbent.Value() < kInfinity;
  const double success = std::min(3.0, (1 + 4.0 * entry.wins) / (1 + 0.1 * entry.calls));
  const double allowance = generosity_ * entry.share * (has_point ? std::max(success, 0.15) : 3) * search_work;
  // The cheap ones start at once. The others wait until the search has shown that it is not trivial.
  const bool is_cheap = entry.budget == 0 || entry.heuristic == DiveOnFractions;
  return entry.spent + (is_cheap ? 0 : 0.04 * entry.budget) <= allowance;
}

bool HeuristicSchedule::Call(Entry& entry, std::span<const double> x, double search_work) {
  ScopedCount count(work_.run[entry.technique]);
  const double before = Run::Work(), value = work_.incumbent.Value();
  const double budget = entry.budget + 0.03 * std::min(search_work, 1e8) + 20.0 * work_.lp.Rows();
  const bool applied = entry.heuristic({work_, completer_, solve_, x, budget, entry.calls});
  const double used = Run::Work() - before;
  // Even a refusal is charged a little, so that it is not asked for at every node.
  entry.spent += used + (entry.budget > 0 ? 100 + work_.lp.Rows() : 1);
  spent_ += used;
  entry.calls += applied ? 1 : 0;
  if (work_.incumbent.Value() < value) count.Yield();
  if (work_.incumbent.Value() < value - 1e-4 * std::abs(work_.incumbent.Value())) ++entry.wins;
  return applied;
}

bool HeuristicSchedule::RunDue(std::span<const double> x) {
  const double search_work = Run::Work() - start_ - spent_;
  const double bound = work_.lp.Bound();
  bool ran = false;
  for (Entry& entry : entries_) {
    if (IsDue(entry, search_work) && bound < work_.Cutoff() && !work_.run.ShouldStop())
      ran = Call(entry, x, search_work) || ran;
  }
  return ran;
}

}  // namespace minlp
