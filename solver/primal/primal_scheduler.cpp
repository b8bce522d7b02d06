#include "solver/primal/primal_scheduler.h"

#include <utility>

#include "solver/proof/missing_bounds.h"

namespace minlp {
namespace {

/// A turn gets this much work, this much for each entry of the problem, and this share of all earlier turns'.
constexpr double kLeastBudget = 5e3, kBudgetForEntry = 4, kShareOfSpent = 0.01;
constexpr double kWorkOfCopies = 0.08;
/// A gain is worth 1 if it is as large, for its work, as the recent ones were. It must be this share of the best value
/// to count, and one that leaves its point below the best is worth this little.
constexpr double kLeastGain = 2e-4, kWorthOfSideGain = 0.3;
/// A full gain multiplies a primal heuristic's share by about this, and fades over this many budgets of its work.
constexpr double kRewardOfGain = 6, kMemory = 8, kMostSuccess = 3;

/// Its whole record counts too: all its gains, against how often it has spent this many budgets.
constexpr double kRewardOfRecord = 1, kBudgetsToAssess = 10, kWorstRecord = 0.2, kBestRecord = 2;
/// On a convex problem with this many nonlinear terms for each row and column, local solves are as quick as LPs.
constexpr double kFullyNonlinear = 0.25;
/// The patience halves when this many other starts have led to the best value.
constexpr double kConvincingRepeats = 10;
/// It is fresh for this much work, this many turns, and this many times what its last gain took.
constexpr double kLeastPatience = 1.5e6, kLeastPatienceIfConvex = 2e5, kPatientTurns = 50, kPatienceAfterGain = 2;
/// Where integers can walk, that is so much faster that all else gets only this part of its share.
constexpr double kShareBesideWalks = 0.25;

}  // namespace

PrimalScheduler::PrimalScheduler(Problem problem, Incumbent& incumbent, const Options& options, Run& run,
                                 SubSolver solve)
    : problem_(std::move(problem)), incumbent_(incumbent), options_(options), run_(run), solve_(std::move(solve)) {
  using enum Technique;
  const auto starts = [this](Technique technique, auto make, double share_without_point, double share_with_point,
                             bool is_local = false) {
    if (options_.Uses(technique))
      entries_.push_back({technique, make, share_without_point, share_with_point, false, is_local});
  };
  const auto improves = [this](Technique technique, auto make, double share, bool is_local = false) {
    if (options_.Uses(technique)) entries_.push_back({technique, make, 0, share, true, is_local});
  };
  starts(kFirstSolve, MakeFirstSolve, 100, 30);
  if (!problem_.sets.empty()) starts(kHomotopy, MakeHomotopy, 30, 8);
  starts(kChoiceSearch, MakeChoiceSearch, 15, 8);
  starts(kTabuSearch, MakeLabelSearch, 30, 30);
  starts(kFeasibilityJump, MakeFeasibilityJump, 1, 0.1);
  starts(kNonlinearDiving, MakeLocalDiving, 3, 1.5, true);

  starts(kMultistart, MakeRandomStarts, 2, 2);
  starts(kShifting, MakeShifting, 1, 0.2);
  starts(kShifting, MakeCostlyStart, 2, 0);
  starts(kRepair, MakeRepair, 3, 0);
  improves(kShifting, MakeOneOpt, 3);
  // On a linear problem the LPs know more than a walk does.
  const double share_of_walk = problem_.IsLinear() ? 0.3 : 4;
  improves(kTabuSearch, MakeTabuSearch, share_of_walk);
  improves(kAnnealing, MakeAnnealing, share_of_walk);
  improves(kBasinHopping, MakeBasinHopping, 2);
  improves(kBasinHopping, MakeIntegerHopping, 1.5, true);
  for (const Explorer explorer : {Explorer::kTree, Explorer::kLocalTree, Explorer::kLinearization}) {
    const bool is_local = explorer == Explorer::kLocalTree;
    improves(
        kRowNeighbourhood, [=](PrimalContext& context) { return MakeRowNeighbourhood(context, explorer, false); }, 1,
        is_local);
    improves(
        kMutation, [=](PrimalContext& context) { return MakeMutation(context, explorer); }, 0.7, is_local);
    if (explorer == Explorer::kLinearization) continue;
    improves(
        kRowNeighbourhood, [=](PrimalContext& context) { return MakeRowNeighbourhood(context, explorer, true); }, 0.7,
        is_local);
    improves(
        kCrossover, [=](PrimalContext& context) { return MakeCrossover(context, explorer); }, 0.4, is_local);
  }
  improves(kAlternation, MakeAlternation, 0.7);
  improves(kProximity, MakeProximity, 0.4);
  const auto lines = static_cast<double>(problem_.size() + problem_.rows.size());
  nonlinearity_ = std::min(1.0, static_cast<double>(problem_.Atoms().size()) / (1 + kFullyNonlinear * lines));
  size_ = problem_.graph.size() + problem_.size();
  for (const Row& row : problem_.rows) size_ += static_cast<double>(row.form.linear.size() + row.form.atoms.size());
}

PrimalContext& PrimalScheduler::Context() {
  if (!context_) context_.emplace(problem_, incumbent_, options_, run_, solve_);
  context_->is_convex = is_convex_;
  if (!relaxed_.empty()) context_->relaxed = std::exchange(relaxed_, {});
  return *context_;
}

void PrimalScheduler::AddOwnUnits(std::vector<double> units) {
  const auto make = [units = std::move(units)](PrimalContext& context) { return MakeOwnUnits(context, units); };
  if (options_.Uses(Technique::kFirstSolve)) entries_.push_back({Technique::kScaling, make, 6, 1.5, false});
}

void PrimalScheduler::SolveFirst() {
  const Technique first = problem_.sets.empty() ? Technique::kFirstSolve : Technique::kHomotopy;
  const auto entry = std::ranges::find(entries_, first, &Entry::technique);
  constexpr double kTurnsAtFirst = 4;
  if (entry != entries_.end() && !problem_.IsLinear() && problem_.IntegerColumns().empty()) {
    while (Call(*entry) && incumbent_.Value() == kInfinity && spent_ < kTurnsAtFirst * FirstBudget()) continue;
  }
}

double PrimalScheduler::FirstBudget() const { return kLeastBudget + kBudgetForEntry * size_; }

double PrimalScheduler::Budget() const { return FirstBudget() + kShareOfSpent * spent_; }

double PrimalScheduler::Freshness() const {
  const double patience = (is_convex_ ? kLeastPatienceIfConvex : kLeastPatience) + kPatientTurns * FirstBudget() +
                          kPatienceAfterGain * spent_at_last_gain_;
  const double repeats = context_ ? std::min(context_->pool.RepeatsOfBest() / kConvincingRepeats, 3.0) : 0;
  return std::min(1.0, patience / (1 + repeats) / (1 + spent_));
}

double PrimalScheduler::ShareOf(const Entry& entry) {
  if (!entry.make && !entry.heuristic) return 0;
  const double share = Context().pool.Members().empty() ? entry.share_without_point : entry.share_with_point;
  const auto walks = [](const Entry& one) {
    return one.technique == Technique::kTabuSearch || one.technique == Technique::kAnnealing;
  };
  const bool is_outrun = nonlinearity_ > 0 && !walks(entry) && std::ranges::any_of(entries_, [&](const Entry& other) {
                           return other.has_run && walks(other);
                         });
  const double suitability = is_outrun ? kShareBesideWalks : entry.is_local && is_convex_ ? nonlinearity_ : 1;
  const double record = std::clamp((1 + kRewardOfRecord * entry.worth) / (1 + entry.budgets / kBudgetsToAssess),
                                   kWorstRecord, kBestRecord);
  return share * (suitability * record + kRewardOfGain * entry.success);
}

double PrimalScheduler::Worth(double gain) {
  constexpr double kWeightOfLast = 0.3, kMostWorth = 2;
  usual_gain_ = usual_gain_ == 0 ? gain : std::lerp(usual_gain_, gain, kWeightOfLast);
  return std::min(gain / usual_gain_, kMostWorth);
}

bool PrimalScheduler::Call(Entry& entry) {
  const OutsideProof outside_proof;
  PrimalContext& context = Context();
  const double before = Run::Work(), best = context.pool.BestValue(), budget = Budget();
  if (entry.make) entry.heuristic = std::exchange(entry.make, nullptr)(context);
  if (!entry.heuristic) return false;
  ScopedCount count(run_[entry.technique]);
  if (entry.needs_base) context.pool.ChooseBase(budget);
  const bool has_run = entry.heuristic->Search(budget);
  // Copies of the problem are counted nowhere else.
  if (has_run) Run::Work() += kWorkOfCopies * FirstBudget();
  const double used = Run::Work() - before;
  const double progress_of_base = context.pool.ReleaseBase(used);
  const double now = context.pool.BestValue();
  double gain = kWorthOfSideGain * std::sqrt(progress_of_base);
  if (now < best) {
    count.Yield();
    const double share = std::isinf(best) ? 0 : (best - now) / std::max(std::abs(best), std::abs(now));
    if (share > kLeastGain) gain = Worth(share / std::max(used / budget, kWorthOfSideGain));
    if (share > kLeastGain || std::isinf(best)) spent_at_last_gain_ = spent_ + used;
  }
  spent_ += used;
  entry.success =
      std::lerp(entry.success * std::exp(-used / (kMemory * budget)), kMostSuccess * gain, gain > 0 ? 0.5 : 0);
  entry.has_run = has_run;
  entry.worth += gain;
  entry.budgets += used / budget;
  if (has_run) entry.effort = used / budget;
  entry.clock = clock_;
  return has_run;
}

void PrimalScheduler::RunOut() {
  constexpr double kIdleTurns = 30;
  while (spent_ < 2 * spent_at_last_gain_ + kIdleTurns * FirstBudget() && TakeTurn()) ++spent_;
}

bool PrimalScheduler::TakeTurn() {
  Context().pool.Import();
  std::vector<Entry*> order;
  for (Entry& entry : entries_) {
    if (ShareOf(entry) > 0) order.push_back(&entry);
  }
  // The one whose turn would end first goes next. One that has only now got a share waits like the others.
  const auto end_of_turn = [this](Entry* entry) {
    if (!entry->is_waiting) entry->clock = std::max(entry->clock, clock_);
    entry->is_waiting = true;
    return entry->clock + entry->effort * Budget() / ShareOf(*entry);
  };
  std::vector<std::pair<double, Entry*>> ends;
  for (Entry* entry : order) ends.emplace_back(end_of_turn(entry), entry);
  std::ranges::sort(ends);
  return std::ranges::any_of(ends, [this](const std::pair<double, Entry*>& end) {
    clock_ = std::max(clock_, end.first);
    return !run_.ShouldStop() && Call(*end.second);
  });
}

}  // namespace minlp
