#include "solver/bounds/rival_schedule.h"

#include <cmath>
#include <tuple>
#include <utility>

#include "solver/bounds/alternatives.h"
#include "solver/bounds/dinkelbach.h"
#include "solver/bounds/taylor_bound.h"

namespace minlp {
namespace {

/// A solve that is over within this much work never looks for a rival.
constexpr double kWorkBeforeChoosing = 2e4;
constexpr double kRateOfWinner = 6;
/// A search keeps its pace if it takes its gap down to this share while its work grows by the other factor.
constexpr double kShareOfGapLeft = 0.85, kGrowthOfWork = 3;

}  // namespace

RivalSchedule::RivalSchedule(const Formulation& formulation, const Task& task, Run& run, Incumbent& incumbent)
    : formulation_(formulation), task_(task), run_(run), incumbent_(incumbent), rounds_(formulation, task, run) {}

void RivalSchedule::Choose() {
  const Options& options = task_.options;
  const Problem& problem = *formulation_.problem;
  if (options.Method() != NamedMethod::kAuto || formulation_.IsConvex()) return;
  const Subproblems subproblems = task_.SubproblemsThrough(run_);
  const auto consider = [&](Technique technique, auto make) {
    if (rival_ || !options.Uses(technique)) return;
    technique_ = technique;
    rival_ = make();
  };
  consider(Technique::kTaylorBound, [&] { return TaylorBound::For(problem, rounds_.Rule(), incumbent_); });
  consider(Technique::kDinkelbach, [&] { return Dinkelbach::For(problem, subproblems, incumbent_); });
  consider(Technique::kAlternatives, [&] { return Alternatives::For(problem, subproblems, incumbent_); });
}

double RivalSchedule::Rate(double total) const {
  if (is_winning_) return kRateOfWinner;
  const auto [rate, ramp, patience] = rival_->AdvanceOver(formulation_);
  return rate * total / (total + ramp) / std::pow(1 + spent_in_vain_ / patience, 2);
}

void RivalSchedule::TakeRound() {
  const SideRounds::Round round = rounds_.Take(*rival_, technique_);
  const double bound = round.bound, used = round.work;
  rounds_.Report(round);
  credit_ -= used;
  spent_ += used;
  // Without a point, the bound's own size stands in for the gap.
  const double value = task_.monitor->Value(), gap = value < kInfinity ? value - bound : std::abs(bound);
  if (gap < kShareOfGapLeft * gap_at_milestone_)
    std::tie(spent_at_milestone_, gap_at_milestone_) = std::pair(spent_, gap);
  is_winning_ = bound > -kInfinity && task_.Overall(bound) >= task_.monitor->Bound() &&
                spent_ <= kGrowthOfWork * spent_at_milestone_;
  if (!is_winning_) spent_in_vain_ += used;
}

void RivalSchedule::Turn(double work, double total) {
  if (total < kWorkBeforeChoosing) return;
  if (!std::exchange(has_chosen_, true)) Choose();
  if (!rival_) return;
  credit_ += Rate(total) * work;
  while (!rival_->HasSettled() && credit_ > 0.5 * rival_->Cost() && !run_.ShouldStop()) TakeRound();
}

}  // namespace minlp
