#include "solver/decomposition/schedule.h"

#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "solver/decomposition/columns/column_generation.h"
#include "solver/decomposition/scenarios/scenario_search.h"
#include "solver/relax/debug_solution.h"
#include "solver/relax/relaxation.h"

namespace minlp {
namespace {

/// The tree's work before blocks are looked for. Scenarios are rare and seldom mislead; most models have linking rows.
constexpr double kWorkBeforeScenarios = 5e4, kWorkBeforeLinkingRows = 3e5, kWorkForRow = 30;
/// Work for each unit of the tree's.
constexpr double kRateOfTrailer = 0.3, kRateOfTrial = 1, kRateOfLeader = 12;
/// The work that the user's own blocks get before the tree has earned it.
constexpr double kAdvanceOfMarked = 1e5;
/// A trial's rate is half its size only after this much work of the tree.
constexpr double kWorkToRamp = 3e5;
/// A decomposition is given up if it has not raised the bound for as much work again as it had, and for the first of
/// these if it trails at a poor pace after so many rounds, or else the second.
constexpr int kRoundsOfTrial = 12;
constexpr double kWorkOfTrial = 5e5, kMostWorkOfTrial = 3e6;
/// A leader keeps its full rate if it takes this share off the gap each time that its work grows by half.
constexpr double kGoodGain = 0.15, kGrowthBetweenLooks = 1.5, kLeastWorkBetweenLooks = 3e5;

/// For as long as it lives, the blocks have the job's threads to themselves.
class OthersPaused {
 public:
  explicit OthersPaused(Run& run) : run_(run) { run_.PauseOthers(true); }
  OthersPaused(const OthersPaused&) = delete;
  OthersPaused& operator=(const OthersPaused&) = delete;
  ~OthersPaused() { run_.PauseOthers(false); }

 private:
  Run& run_;
};

bool MayUse(Technique technique, const Formulation& formulation, const Task& task) {
  const bool needs_search = !formulation.IsConvex() || !formulation.problem->IntegerColumns().empty();
  return task.role == Role::kMain && task.options.Method() == NamedMethod::kAuto && task.options.Uses(technique) &&
         !task.options.assume_convex && needs_search;
}

std::string Counted(std::size_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string Describe(const Blocks& blocks, const std::string& joints) {
  return "The model has " + std::to_string(blocks.parts.size()) + (blocks.is_marked ? " marked" : "") +
         " blocks, joined by " + joints + ".";
}

}  // namespace

DecompositionSchedule::DecompositionSchedule(const Formulation& formulation, const Problem& problem, const Task& task,
                                             Run& run, Incumbent& incumbent, LazyRows& cuts)
    : formulation_(formulation),
      problem_(problem),
      task_(task),
      run_(run),
      incumbent_(incumbent),
      cuts_(cuts),
      rounds_(formulation, task, run),
      has_marks_(HasMarks(problem)),
      may_have_scenarios_(MayUse(Technique::kScenarioDecomposition, formulation, task)),
      may_have_linking_rows_(MayUse(Technique::kColumnGeneration, formulation, task)) {}

bool DecompositionSchedule::Trails() const { return task_.Overall(trial_->bound) < task_.monitor->Bound(); }

bool DecompositionSchedule::HasLost() const {
  const bool is_stuck = trial_->rounds >= kRoundsOfTrial && Trails() && trial_->pace < 1;
  const double patience = is_stuck ? kWorkOfTrial : kMostWorkOfTrial;
  return !trial_->is_marked && trial_->spent - trial_->spent_at_lead > std::max(trial_->spent_at_lead, patience);
}

double DecompositionSchedule::Rate(double total, double need) const {
  // The tree's work is that of one thread, while all of them are at it.
  if (trial_->has_led && !Trails()) return (kRateOfTrial + kRateOfLeader * trial_->pace) * task_.Threads();
  if (trial_->is_marked) return kRateOfLeader;
  const double ramp = total / (total + kWorkToRamp);
  // A first stage's search may trail for long and still close a gap that the tree cannot.
  if (trial_->technique == Technique::kScenarioDecomposition) return kRateOfTrial * ramp;
  return (Trails() ? kRateOfTrailer : kRateOfTrial) * need * ramp;
}

void DecompositionSchedule::BeginNext(double total, double need) {
  const auto is_due = [&](double work) { return has_marks_ || (total >= work && need > 0); };
  if (may_have_scenarios_ && is_due(kWorkBeforeScenarios)) {
    may_have_scenarios_ = false;
    if (std::optional<Blocks> blocks = FindScenarios(problem_)) {
      task_.Log(Describe(*blocks, "a first stage of " + Counted(blocks->border.columns.size(), "variable")));
      trial_ = {Technique::kScenarioDecomposition, blocks->is_marked};
      trial_->method = MakeScenarioSearch(problem_, *std::move(blocks), task_, incumbent_, run_);
      return;
    }
  }
  if (may_have_linking_rows_ && is_due(kWorkBeforeLinkingRows + kWorkForRow * std::ssize(problem_.rows))) {
    may_have_linking_rows_ = false;
    untried_ = FindRowLinkedBlocks(problem_);
    std::ranges::reverse(untried_);
  }
  if (untried_.empty()) return;
  const Blocks blocks = std::move(untried_.back());
  untried_.pop_back();
  task_.Log(Describe(blocks, Counted(blocks.border.rows.size(), "row")));
  trial_ = {Technique::kColumnGeneration, blocks.is_marked};
  trial_->method = MakeColumnGeneration(problem_, blocks, task_, incumbent_, run_);
}

// A cut with an atom that the formulation has written in another way is left out.
void DecompositionSchedule::ShareCuts() {
  const std::vector<Row> cuts = trial_->method->Cuts();
  std::map<NodeId, int> column_of;
  for (int j = 0; j < formulation_.objective_column && !cuts.empty(); ++j)
    column_of.emplace(formulation_.definitions[j], j);
  for (const Row& cut : cuts) {
    if (!std::ranges::all_of(cut.form.atoms, [&](const Operand& atom) { return column_of.contains(atom.node); }))
      continue;
    LinearSum sum;
    sum.Add(Datum(cut.form.constant));
    sum.Add(cut.form.linear, Exact(1));
    for (const Operand& atom : cut.form.atoms) sum.Add(column_of.at(atom.node), Datum(atom.weight));
    LinearRow row = sum.RowWithin(cut.Bounds(), formulation_.box);
    if (row.range.lo > -kInfinity && CleanCut(row, formulation_.box)) cuts_.Add(std::move(row));
  }
}

void DecompositionSchedule::TakeRound() {
  Trial& trial = *trial_;
  const SideRounds::Round round = rounds_.Take(*trial.method, trial.technique);
  credit_ -= round.work;
  trial.spent += round.work;
  ++trial.rounds;
  DebugSolution(formulation_).CheckRootBound(round.bound, "a decomposition");
  // That there is no point is left for the tree to show, since a search for near misses follows on that.
  if (round.bound >= kMissingBound) return;
  trial.bound = std::max(trial.bound, round.bound);
  if (rounds_.Report(round)) {
    ShareCuts();
    trial.has_led = true;
    trial.spent_at_lead = trial.spent;
  }
  const double gap = task_.monitor->Value() - task_.Overall(trial.bound);
  if (trial.spent < std::max(kGrowthBetweenLooks * trial.spent_at_look, trial.spent_at_look + kLeastWorkBetweenLooks))
    return;
  if (trial.gap_at_look < kInfinity && trial.gap_at_look > 0)
    trial.pace = std::clamp((1 - gap / trial.gap_at_look) / kGoodGain, 0.0, 1.0);
  trial.gap_at_look = gap;
  trial.spent_at_look = trial.spent;
}

void DecompositionSchedule::Turn(double work, double total, double need) {
  if (!trial_) {
    BeginNext(total, need);
    if (!trial_) return;
    if (trial_->is_marked) credit_ = kAdvanceOfMarked;
  }
  credit_ += Rate(total, need) * work;
  if (credit_ <= 0.5 * trial_->method->Cost()) return;
  const OthersPaused paused(run_);
  while (trial_ && credit_ > 0.5 * trial_->method->Cost() && !run_.ShouldStop()) {
    TakeRound();
    if (!HasLost() && !trial_->method->HasSettled()) continue;
    trial_.reset();
    credit_ = std::min(credit_, 0.0);
  }
}

}  // namespace minlp
