#include "solver/pipeline/yield_schedule.h"

#include <optional>
#include <utility>

#include "solver/runtime/work_limit.h"

namespace minlp {
namespace {

constexpr double kLeastRate = 0.05, kLeastRateWithoutPoint = 0.25, kHighestRate = 6;
/// There the tree's own heuristics see more.
constexpr double kHighestRateIfConvex = 3;

/// Most solves are soon over whatever they look like, so the rate is a quarter of its full size only after this much
/// work.
constexpr double kWorkToRamp = 2e6;
/// Until then, a solve that has a point is left to the tree.
constexpr double kWorkOfEasySolve = 1e5;
/// The gap counts in how often the work has to double if the bound keeps its pace.
constexpr double kFewDoublings = 2, kManyDoublings = 10;
/// A smaller gap leaves little to gain.
constexpr double kSmallGap = 0.03;

/// A relaxator's work earns the LP-free heuristics this share of what the tree's does.
constexpr double kWeightOfSideBound = 0.5;
constexpr double kGrowthBetweenLooks = 1.05, kLeastWorkBetweenLooks = 2e3;

}  // namespace

YieldSchedule::YieldSchedule(PrimalScheduler& search, const Formulation& formulation, const Problem& unordered,
                             const Task& task, Run& aside, Incumbent& incumbent)
    : search_(search),
      task_(task),
      aside_(aside),
      relaxators_(formulation, task, aside, incumbent, search),
      decomposition_(formulation, unordered, task, aside, incumbent, relaxators_.Race().SideCuts()),
      rival_(formulation, task, aside, incumbent),
      hook_(task.run, [this](double work) { return Turn(work); }) {}

double YieldSchedule::Hopelessness() const {
  const double value = task_.monitor->Value(), bound = bounds_.back().second, gap = value - bound;
  if (std::isinf(gap)) return 1;
  if (!(gap > 0)) return 0;
  const double doublings = std::isinf(bounds_.front().second) ? kManyDoublings : gap / (bound - bounds_.front().second);
  return std::clamp((doublings - kFewDoublings) / (kManyDoublings - kFewDoublings), 0.0, 1.0) *
         std::min(1.0, gap / (kSmallGap * std::abs(value)));
}

double YieldSchedule::Rate(double work) const {
  // The solve that the frontier comes from has had the generous start.
  if (task_.resumes && task_.monitor->Value() < kInfinity) return kLeastRate * task_.Threads();
  const double ramp = work / (work + kWorkToRamp),
               least = task_.monitor->Value() < kInfinity ? kLeastRate : kLeastRateWithoutPoint;
  const double freshness = search_.Freshness(), highest = search_.IsConvex() ? kHighestRateIfConvex : kHighestRate;
  // The other threads go on with the tree.
  return (least + highest * ramp * ramp * freshness * freshness * Hopelessness()) * task_.Threads();
}

double YieldSchedule::Turn(double work) {
  const double own = work - start_;
  bounds_.emplace_back(own, task_.monitor->Bound());
  while (bounds_.size() > 1 && bounds_[1].first <= own / 2) bounds_.pop_front();
  const double since = own - std::exchange(last_work_, own);
  decomposition_.Turn(since, own, Hopelessness());
  const double after_blocks = Run::Work();
  relaxators_.Turn(since, own, Hopelessness());
  // The rate counts on other threads that go on with the tree, which they did not while they solved blocks.
  const double of_blocks = (after_blocks - work) / task_.Threads();
  const double earning = since + kWeightOfSideBound * (of_blocks + Run::Work() - after_blocks);
  rival_.Turn(since, own);
  if (own > kWorkOfEasySolve || task_.monitor->Value() == kInfinity) credit_ += Rate(own) * earning;
  // A large problem has large turns, but its first point is worth an advance.
  const double needed = task_.monitor->Value() < kInfinity ? 0.3 * search_.Budget() : 0;
  while (credit_ > needed && own >= kLeastWorkBetweenLooks && !task_.run.ShouldStop()) {
    const double before = Run::Work();
    // Or each short slice of a solve could go to the same first turn.
    std::optional<WorkLimit> limit;
    if (task_.resumes) limit.emplace(aside_, own);
    const bool has_run = search_.TakeTurn();
    credit_ = has_run ? credit_ - std::max(Run::Work() - before, 1.0) : 0;
  }
  return work + std::max(kLeastWorkBetweenLooks, (kGrowthBetweenLooks - 1) * own);
}

}  // namespace minlp
