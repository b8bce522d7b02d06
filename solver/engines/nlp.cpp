#include "solver/engines/nlp.h"

#include "solver/engines/barrier/barrier.h"
#include "solver/engines/ipopt_nlp.h"

namespace minlp {
namespace {

/// Beyond this, one iteration could not be interrupted in time.
constexpr int kMostVariablesAndRows = 400000, kMostForIpopt = 50000;

}  // namespace

NlpResult SolveNlp(const Problem& problem, std::span<const double> start, int iteration_limit, Run& run) {
  NlpResult result;
  if (std::ranges::all_of(problem.box, &Interval::IsPoint)) {
    for (const Interval& bounds : problem.box) result.x.push_back(bounds.lo);
    result.duals.assign(problem.rows.size(), 0);
    result.status = problem.ViolationAt(result.x) <= 1e-6 ? NlpStatus::kLocallyOptimal : NlpStatus::kLocallyInfeasible;
    return result;
  }
  if (run.ShouldStop() || problem.size() + problem.rows.size() > kMostVariablesAndRows) return result;
  const ScopedCount count(run[Engine::kNlp]);
  if (NlpFunctions functions(problem); !run.PrefersIpopt() && functions.HasHessian()) {
    barrier::Barrier barrier(problem, functions, run);
    if (barrier.IsAffordable()) return barrier.Solve(start, iteration_limit);
  }
  if (problem.size() + problem.rows.size() > kMostForIpopt) return result;
  return SolveByIpopt(problem, start, iteration_limit, run);
}

}  // namespace minlp
