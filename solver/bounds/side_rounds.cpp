#include "solver/bounds/side_rounds.h"

#include <algorithm>

#include "solver/relax/debug_solution.h"

namespace minlp {
namespace {

/// A gap that is this far within the allowed one is closed whichever way it is measured.
constexpr double kShareOfGap = 0.995;

}  // namespace

SideRounds::Round SideRounds::Take(Relaxator& relaxator, Technique technique) {
  const ScopedCount count(run_[technique]);
  const Relaxator::Standing standing{task_.monitor->Bound(), rule_.CutoffFor(task_.monitor->Value())};
  const double before = Run::Work(), bound = rule_.RoundBound(relaxator.Improve(standing, run_));
  return {technique, standing, bound, std::max(1.0, Run::Work() - before)};
}

bool SideRounds::Report(const Round& round) {
  if (const DebugSolution debug_solution(formulation_); debug_solution.IsWithin(formulation_.box))
    debug_solution.CheckBound(round.bound, DescribeTechniques()[static_cast<int>(round.technique)].name);
  const bool leads = task_.Overall(round.bound) > round.before.bound;
  if (leads) {
    ++run_[round.technique].yield;
    task_.RaiseBound(round.bound);
  }
  const double value = task_.monitor->Value();
  if (value < kInfinity && value - task_.monitor->Bound() <= kShareOfGap * AllowedGap(task_.options, value))
    scope_.Stop();
  return leads;
}

}  // namespace minlp
