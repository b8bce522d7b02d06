#include "solver/bounds/relaxator_schedule.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/bounds/local_polytope.h"
#include "solver/bounds/semidefinite_bound.h"
#include "solver/bounds/spin/bound.h"
#include "solver/bounds/trial_cutoffs.h"
#include "solver/presolve/defined_columns.h"
#include "solver/presolve/local_solve.h"

namespace minlp {
namespace {

/// Work for each unit of the tree's: while the tree promises little, and more while the relaxator succeeds.
constexpr double kRateOfRelaxation = 3, kRateOfSuccess = 8, kRateOfTrials = 0.5, kRateOfSuccessfulTrials = 3;
/// And while it is about to take the nodes over.
constexpr double kRateOfLeader = 20;
/// Of the work of one that could, for the LP-free heuristics.
constexpr double kShareOfPoints = 0.15, kShareOfFirstPoint = 1;
/// Most solves are soon over, so the rates are half their size only after this much work.
constexpr double kWorkToRamp = 1e6, kLeastCredit = 3e4;
/// A round that takes this share of the gap is a full success.
constexpr double kGoodGainOfRelaxation = 0.02, kGoodGainOfTrial = 0.3;
/// A gap that is a smaller share of the bound leaves a trial no tighter than the tree.
constexpr double kLeastGapForTrials = 0.03;

/// A node costs a relaxator far more than an LP, so it must leave no more than this share of the LP's gap. The same
/// holds against an earlier relaxator, which is cheaper.
constexpr double kShareOfGapToWin = 0.5;

}  // namespace

RelaxatorSchedule::RelaxatorSchedule(const Formulation& formulation, const Task& task, Run& run, Incumbent& incumbent,
                                     PrimalScheduler& points)
    : formulation_(formulation),
      task_(task),
      run_(run),
      incumbent_(incumbent),
      points_(points),
      rounds_(formulation, task, run) {}

Technique RelaxatorSchedule::TechniqueOf(Stage stage) {
  if (stage == Stage::kLabelling) return Technique::kAssignments;
  return stage == Stage::kTrials ? Technique::kTrialCutoffs : Technique::kSemidefiniteBound;
}

const Problem& RelaxatorSchedule::Plain() {
  if (!plain_) plain_ = MultipliedOut(*formulation_.problem);
  std::copy_n(formulation_.box.begin(), plain_->size(), plain_->box.begin());
  return *plain_;
}

std::unique_ptr<Relaxator> RelaxatorSchedule::Make(Stage stage) {
  const Problem& problem = *formulation_.problem;
  const Options& options = task_.options;
  if (!options.Uses(TechniqueOf(stage))) return nullptr;
  if (stage == Stage::kTrials) {
    const bool is_spatial = options.Method() == NamedMethod::kAuto || options.Method() == NamedMethod::kSpatial;
    if (!is_spatial || formulation_.IsConvex()) return nullptr;
    return std::make_unique<TrialCutoffs>(problem, task_.SubproblemsThrough(run_), incumbent_);
  }
  if (problem.IsLinear() || (formulation_.IsConvex() && problem.IntegerColumns().empty())) return nullptr;
  if (stage == Stage::kLabelling) return LocalPolytope::For(problem);
  if (stage == Stage::kSpins) return SpinBound::For(Plain());
  return SemidefiniteBound::IsTwoWayAssignment(problem) ? SemidefiniteBound::For(Plain()) : nullptr;
}

void RelaxatorSchedule::ChooseNext() {
  if (CurrentLeads()) leader_ = std::move(current_);
  current_ = {};
  while (!current_.relaxator && stage_ != Stage::kTrials)
    current_.relaxator = Make(stage_ = static_cast<Stage>(static_cast<int>(stage_) + 1));
  if (stage_ == Stage::kTrials) plain_.reset();
}

bool RelaxatorSchedule::IsFarAhead(const Contender& contender, double other_bound) const {
  // Without a point, the gap is taken to be as large as the bound.
  const double value = task_.monitor->Value(), own = contender.bound;
  const double target = value < kInfinity ? value : own + std::abs(own);
  return target - own < kShareOfGapToWin * (target - other_bound);
}

bool RelaxatorSchedule::CurrentLeads() const {
  return current_.relaxator && current_.relaxator->ForNodes() != nullptr &&
         task_.options.Uses(Technique::kRelaxatorBranching) &&
         (!leader_.relaxator || IsFarAhead(current_, leader_.bound));
}

void RelaxatorSchedule::TakeOverAtOnce() {
  if (!task_.options.Uses(Technique::kRelaxatorBranching) || takeover_.Winner() != nullptr) return;
  for (; stage_ != Stage::kTrials; ChooseNext()) {
    if (!current_.relaxator || current_.relaxator->ForNodes() == nullptr) continue;
    while (!current_.relaxator->HasSettled() && !run_.ShouldStop()) TakeRound();
  }
  if (leader_.relaxator) takeover_.Begin(*leader_.relaxator->ForNodes());
}

void RelaxatorSchedule::SharePoint() {
  std::vector<double> point = current_.relaxator->Point(), guess = current_.relaxator->Guess();
  if (point.empty() && guess.empty()) return;
  const Problem& problem = *formulation_.problem;
  const std::vector<double> start = StartingPoint(problem, problem.box);
  for (std::vector<double>* x : {&point, &guess}) {
    for (std::size_t j = 0; j < x->size(); ++j) (*x)[j] = std::isnan((*x)[j]) ? start[j] : (*x)[j];
  }
  if (!point.empty()) points_.SetRelaxedPoint(point);
  if (!guess.empty()) incumbent_.Offer(guess);
}

// A relaxator stops its rounds and splits its nodes by the gap, so a poor point would cost it dearly.
void RelaxatorSchedule::SearchForPoints(double work) {
  credit_of_points_ += (task_.monitor->Value() < kInfinity ? kShareOfPoints : kShareOfFirstPoint) * work;
  while (credit_of_points_ > 0 && !run_.ShouldStop()) {
    const double before = Run::Work();
    credit_of_points_ = points_.TakeTurn() ? credit_of_points_ - std::max(Run::Work() - before, 1.0) : 0;
  }
}

double RelaxatorSchedule::Rate(double total, double need) const {
  const double ramp = total / (total + kWorkToRamp), bound = task_.monitor->Bound();
  if (task_.options.Method() == NamedMethod::kAuto && CurrentLeads() && IsFarAhead(current_, takeover_.LpBound()))
    return kRateOfLeader;
  if (stage_ != Stage::kTrials) return ramp * (kRateOfRelaxation * need + kRateOfSuccess * success_);
  const double value = task_.monitor->Value();
  if (value == kInfinity || value - bound < kLeastGapForTrials * std::abs(bound)) return 0;
  return ramp * ramp * (kRateOfTrials * need + kRateOfSuccessfulTrials * success_);
}

void RelaxatorSchedule::TakeRound() {
  SideRounds::Round round = rounds_.Take(*current_.relaxator, TechniqueOf(stage_));
  const auto [before, cutoff] = round.before;
  // The root's box may lack points between the cutoff and the incumbent.
  if (stage_ != Stage::kTrials) round.bound = std::min(round.bound, rounds_.Rule().RoundBound(cutoff));
  credit_ -= round.work;
  current_.bound = std::max(current_.bound, round.bound);
  SharePoint();
  double gain = 0;
  if (rounds_.Report(round)) {
    const double gap = std::min(cutoff - before, 1 + std::abs(before));
    const double good = stage_ == Stage::kTrials ? kGoodGainOfTrial : kGoodGainOfRelaxation;
    gain = std::isinf(gap) ? 1 : std::clamp((round.bound - before) / (good * gap), 0.0, 1.0);
  }
  success_ = std::max(gain, 0.5 * success_);
}

void RelaxatorSchedule::Turn(double work, double total, double need) {
  if (takeover_.Winner() != nullptr) return;
  credit_ += Rate(total, need) * work;
  if (credit_ < kLeastCredit) return;
  if (stage_ == Stage::kNone) ChooseNext();
  Relaxator* relaxator = current_.relaxator.get();
  if (relaxator == nullptr || (stage_ == Stage::kTrials && task_.monitor->Value() == kInfinity)) return;
  while (!relaxator->HasSettled() && credit_ > 0.5 * relaxator->Cost() && !run_.ShouldStop()) {
    const double before = Run::Work();
    TakeRound();
    if (CurrentLeads()) SearchForPoints(Run::Work() - before);
  }
  if (!relaxator->HasSettled() || run_.ShouldStop()) return;
  ChooseNext();
  credit_ = success_ = 0;
  if (stage_ == Stage::kTrials && leader_.relaxator && task_.options.Method() == NamedMethod::kAuto &&
      IsFarAhead(leader_, takeover_.LpBound())) {
    task_.Log("Another relaxation has beaten the LP, and bounds the nodes from now on.");
    takeover_.Begin(*leader_.relaxator->ForNodes());
  }
}

}  // namespace minlp
