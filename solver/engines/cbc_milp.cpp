#include <CbcEventHandler.hpp>
#include <CbcHeuristic.hpp>
#include <CbcModel.hpp>
#include <mutex>

#include "solver/engines/coin.h"
#include "solver/engines/milp.h"

namespace minlp {
namespace {

class CbcStopper final : public CbcEventHandler {
 public:
  CbcStopper(Run& run, double deadline) : run_(&run), deadline_(deadline) {}
  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    const bool between_nodes = which == node || which == treeStatus;
    return between_nodes && (run_->ShouldStop() || run_->Seconds() > deadline_) ? stop : noAction;
  }
  CbcEventHandler* clone() const override { return new CbcStopper(*this); }

 private:
  Run* run_;
  double deadline_;
};

}  // namespace

MilpResult SolveMilp(const Lp& lp, std::span<const char> integer, const MilpLimits& limits, Run& run) {
  static std::mutex one_at_a_time;  // Cbc has global state.
  const std::scoped_lock lock(one_at_a_time);
  ScopedCount count(run[Engine::kMilp]);
  MilpResult result;
  if (!FitsClp(lp)) return result;
  OsiClpSolverInterface solver;
  LoadIntoOsi(lp, integer, run, solver);
  // Cbc cannot take a matrix without entries.
  const int first_column = 0;
  const double one = 1;
  if (solver.getNumElements() == 0) solver.addRow(1, &first_column, &one, -COIN_DBL_MAX, COIN_DBL_MAX);
  solver.setDblParam(OsiPrimalTolerance, 1e-8);
  solver.setHintParam(OsiDoReducePrint, true, OsiHintTry);

  CbcModel cbc(solver);
  cbc.setLogLevel(0);
  const CbcStopper stopper(run, run.Seconds() + limits.seconds);
  cbc.passInEventHandler(&stopper);
  cbc.setMaximumNodes(limits.nodes);
  cbc.setAllowableFractionGap(limits.relative_gap);
  cbc.setAllowableGap(0);
  cbc.setCutoffIncrement(1e-9);
  cbc.setIntegerTolerance(1e-8);
  cbc.setMaximumSavedSolutions(5);
  cbc.setNumberBeforeTrust(5);
  if (limits.cutoff < kInfinity) cbc.setCutoff(limits.cutoff);
  CbcRounding rounding(cbc);
  cbc.addHeuristic(&rounding);
  try {
    cbc.initialSolve();
    if (cbc.solver()->isProvenDualInfeasible()) return {.status = LpStatus::kUnbounded};
    cbc.branchAndBound();
  } catch (const CoinError&) {
    return result;
  }

  result.nodes = cbc.getNodeCount();
  count.Yield(result.nodes);
  Run::Work() += 2000 + cbc.getIterationCount() * (10 + 0.02 * lp.Rows());
  for (int k = 0; k < cbc.numberSavedSolutions(); ++k) {
    result.points.emplace_back(cbc.savedSolution(k), cbc.savedSolution(k) + lp.Columns());
  }
  if (run.ShouldStop()) {
    // An interrupted LP looks infeasible to Cbc, so its tree proves nothing.
    result.status = LpStatus::kLimit;
  } else if (cbc.isProvenOptimal() && !result.points.empty()) {
    result.status = LpStatus::kOptimal;
    result.bound = std::min(cbc.getBestPossibleObjValue(), cbc.getObjValue());
  } else if (cbc.isProvenInfeasible()) {
    result.status = LpStatus::kCutoff;
    result.bound = limits.cutoff;
  } else if (!cbc.isAbandoned()) {
    result.status = LpStatus::kLimit;
  }
  return result;
}

}  // namespace minlp
