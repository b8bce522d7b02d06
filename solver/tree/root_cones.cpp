#include "solver/tree/root_cones.h"

#include <algorithm>

#include "solver/cuts/phasor_tightening.h"
#include "solver/cuts/power_flow.h"
#include "solver/primal/primal_scheduler.h"

namespace minlp {
namespace {

/// Rounds of tangents are as quick for fewer cones. Under a tree the root counts for less.
constexpr std::size_t kFewestCones = 50, kFewestConesWithIntegers = 150;
/// A step cannot be interrupted, and takes about a second at this budget.
constexpr double kMostWork = 3e7;
/// A round of bound tightening pays if it closes this share of the gap. So many in a row need not.
constexpr double kUsefulGain = 0.02;
constexpr int kPatience = 2, kMostRounds = 40;

ConicBound Solve(Searcher& searcher, const ConicModel& model, Technique technique) {
  Workspace& work = searcher.work;
  const Task& task = searcher.tree.task;
  ScopedCount count(work.run[technique]);
  ConicBound result = SolveConicRelaxation(work, model, std::min(kMostWork, task.deadline - Run::Work()));
  count.Yield(result.bound > -kInfinity ? 1 : 0);
  task.RaiseBound(work.RoundBound(result.bound));
  return result;
}

void AddCuts(Workspace& work, std::vector<LinearRow> cuts) {
  for (LinearRow& cut : cuts)
    work.relaxation.Add({std::make_shared<const LinearRow>(std::move(cut)), true}, "a cut of the conic relaxation");
}

/// The LP's dives are dear where there are many cones, and a strong relaxation often rounds to a good point.
void CompleteRounding(Searcher& searcher, std::span<const double> x) {
  const Workspace& work = searcher.work;
  if (work.integers.empty() || !work.options.Uses(Technique::kSubNlp)) return;
  ScopedCount count(work.run[Technique::kSubNlp]);
  const OutsideProof outside_proof;
  const double before = work.incumbent.Value();
  searcher.heuristics.GetCompleter().Complete(x);
  count.Yield(work.incumbent.Value() < before ? 1 : 0);
}

ConicStart StartConeProgram(Searcher& searcher) {
  const ConicModel model = ConesOfTerms(searcher.work.formulation);
  if (model.matrices.size() < (searcher.work.integers.empty() ? kFewestCones : kFewestConesWithIntegers)) return {};
  ConicBound result = Solve(searcher, model, Technique::kConicRelaxation);
  if (result.x.empty()) return {result.bound};
  if (searcher.tree.points != nullptr) searcher.tree.points->SetRelaxedPoint(result.x);
  AddCuts(searcher.work, std::move(result.tangents));
  if (result.bound < searcher.work.Cutoff()) CompleteRounding(searcher, result.x);
  return {result.bound, true};
}

ConicModel WithRanges(const Workspace& work, std::span<const Phasor> phasors) {
  ConicModel model = ConesOfTerms(work.formulation);
  AddPhasorRanges(phasors, work.domain.Bounds(), model);
  return model;
}

/// The semidefinite relaxation, and rounds of bound tightening on it while they pay.
double BoundByCliques(Searcher& searcher, std::span<const Phasor> phasors) {
  Workspace& work = searcher.work;
  double bound = -kInfinity;
  for (int round = 0, idle = 0; !searcher.tree.task.ShouldStop(); ++round) {
    ConicModel model = WithRanges(work, phasors);
    if (!AddCliqueMatrices(phasors, work.domain.Bounds(), model)) break;
    const ConicBound result = Solve(searcher, model, Technique::kChordalRelaxation);
    const bool gains = round == 0 || result.bound - bound > kUsefulGain * work.GapAbove(bound);
    idle = gains ? 0 : idle + 1;
    bound = std::max(bound, result.bound);
    if (bound >= work.Cutoff() || result.x.empty() || idle > kPatience || round == kMostRounds ||
        work.incumbent.Value() == kInfinity || !work.options.Uses(Technique::kOptimalityBounds))
      break;
    const ScopedCount count(work.run[Technique::kOptimalityBounds]);
    if (!TightenSlackLines(work, model, phasors, result.x, kMostWork)) return kInfinity;
  }
  return bound;
}

double BoundPowerFlow(Searcher& searcher, std::span<const Phasor> phasors) {
  Workspace& work = searcher.work;
  ConicModel model = WithRanges(work, phasors);
  AddPhasorCones(phasors, model);
  ConicBound result = Solve(searcher, model, Technique::kConicRelaxation);
  if (result.bound < work.Cutoff() && work.options.Uses(Technique::kChordalRelaxation))
    result.bound = std::max(result.bound, BoundByCliques(searcher, phasors));
  if (result.bound >= work.Cutoff()) return result.bound;
  work.relaxation.SetBox(work.domain.Bounds());
  std::vector<LinearRow> ranges = WithRanges(work, phasors).rows;
  for (LinearRow& row : ranges) {
    if (CleanCut(row, work.domain.Bounds())) result.tangents.push_back(std::move(row));
  }
  AddCuts(work, std::move(result.tangents));
  return result.bound;
}

}  // namespace

ConicStart StartFromCones(Searcher& searcher) {
  const Workspace& work = searcher.work;
  if (!work.options.Uses(Technique::kConicRelaxation) || work.run.ShouldStop()) return {};
  if (IsConic(work.formulation)) return StartConeProgram(searcher);
  if (!work.options.Uses(Technique::kHiddenCones)) return {};
  const std::vector<Phasor> phasors = FindPhasors(work.formulation);
  return {phasors.empty() ? -kInfinity : BoundPowerFlow(searcher, phasors)};
}

}  // namespace minlp
