#include "solver/pipeline/tree_method.h"

#include "solver/checkpoint/keeper.h"
#include "solver/checkpoint/queue_keeper.h"
#include "solver/checkpoint/saved_tree.h"
#include "solver/pipeline/component_search.h"
#include "solver/pipeline/narrowing.h"
#include "solver/pipeline/pseudocost_transfer.h"
#include "solver/tree/root.h"

namespace minlp {
namespace {

/// The share of the integers that the root must fix for a restart to pay.
constexpr double kFixedShareForRestart = 0.15;
constexpr int kMostRestarts = 4;
/// The root's box and cuts get one in this many of a frontier's bytes.
constexpr std::size_t kPartsOfSizeForRoot = 4;

bool ShouldRestart(const Prepared& prepared, const Workspace& work) {
  const Task& task = prepared.task;
  if (!task.options.Uses(Technique::kRestarts) || task.lineage.restarts >= kMostRestarts || task.ShouldStop())
    return false;
  const auto fixed = std::ranges::count_if(work.integers, [&](int j) { return work.domain[j].IsPoint(); });
  return work.integers.size() >= 10 &&
         static_cast<double>(fixed) >= kFixedShareForRestart * static_cast<double>(work.integers.size());
}

double Restart(const Prepared& prepared, const Plan& plan, const Workspace& work) {
  ScopedCount(work.run[Technique::kRestarts]).Yield();
  Frontier::Narrowing narrowing{.outside_bound = std::min(work.LowestDiscarded(), prepared.incumbent.Value())};
  // The cutoff's bounds on continuous columns would leave local solves no interior.
  for (const int j : work.integers) {
    if (work.domain[j] != work.problem.box[j]) narrowing.limits.push_back({j, work.domain[j]});
  }
  prepared.task.Log("Restarting, since the root has fixed many integer variables.");
  return SearchNarrowed(prepared, plan, narrowing, work.debug_solution.IsWithin(work.domain.Bounds()));
}

/// An LP that has not lost the race keeps its lead, or any relaxator would beat it.
void ResumeRace(const Frontier::Tree& saved, Takeover& takeover) {
  if (saved.is_of_relaxator) return takeover.Insist();
  if (!saved.nodes.empty()) takeover.NoteLpBound(std::ranges::min(saved.nodes, {}, &Frontier::Node::bound).bound);
}

/// The nodes of a frontier, and whatever others the host brings.
double SearchSavedNodes(Searcher& searcher, const Frontier::Tree& saved) {
  const Task& task = searcher.tree.task;
  const Box first_box = searcher.tree.formulation.box;
  if (searcher.tree.takeover != nullptr) ResumeRace(saved, *searcher.tree.takeover);
  // A part without nodes has no cuts either, and nothing to solve them for.
  const std::optional<double> bound =
      saved.nodes.empty() && task.keeper->IsUndivided() ? std::nullopt : ResumeRoot(searcher, saved);
  if (task.ShouldStop()) return -kInfinity;
  Frontier::Tree root;
  if (bound) root = SaveRoot(searcher, first_box, true, task.keeper->MostBytes() / kPartsOfSizeForRoot);
  return SearchBelowRoot(searcher, bound.value_or(kInfinity), KeepQueue(searcher.tree, std::move(root), &saved));
}

/// From the root, which begins with what was `saved` of it, if anything.
double SearchFromRoot(const Prepared& prepared, Searcher& searcher, const Frontier::Tree* saved) {
  const Task& task = prepared.task;
  const Plan& plan = searcher.tree.plan;
  const Box first_box = task.keeper != nullptr ? prepared.formulation.box : Box();
  const std::optional<double> root_bound = saved != nullptr ? ResumeRoot(searcher, *saved) : SolveRoot(searcher);
  const double bound = std::min(root_bound.value_or(kInfinity), searcher.work.LowestDiscarded());
  if (task.IsFullSearch()) {
    task.RaiseBound(std::min(bound, prepared.incumbent.Value()));
    task.monitor->LeaveRoot();
  }
  if (!root_bound || !plan.branches) return bound;
  if (searcher.tree.Relaxator() == nullptr && ShouldRestart(prepared, searcher.work))
    return std::max(bound, Restart(prepared, plan, searcher.work));
  const bool has_stopped = task.ShouldStop();
  if (task.keeper == nullptr) return has_stopped ? bound : std::max(bound, SearchBelowRoot(searcher, *root_bound));
  Frontier::Tree root = SaveRoot(searcher, first_box, !has_stopped, task.keeper->MostBytes() / kPartsOfSizeForRoot);
  if (!has_stopped)
    return std::max(bound, SearchBelowRoot(searcher, *root_bound, KeepQueue(searcher.tree, std::move(root))));
  task.keeper->Leave({std::move(root), task.Overall(bound)});
  return bound;
}

}  // namespace

double SearchTree(const Prepared& prepared, const Plan& plan) {
  Task task = prepared.task;
  if (!plan.branches || plan.trusts_guide) task.keeper = nullptr;
  if (task.run.ShouldStop()) return -kInfinity;
  if (task.keeper != nullptr && task.keeper->HasProof()) return task.monitor->Bound();
  const auto [narrowing, saved] = task.keeper != nullptr
                                      ? task.keeper->Arrive(task.lineage.narrowings, prepared.formulation)
                                      : FrontierKeeper::Trail();
  if (narrowing && narrowing->cause == Frontier::Narrowing::Cause::kRestart)
    return SearchNarrowed(prepared, plan, *narrowing);
  const bool needs_branching =
      !prepared.formulation.IsConvex() || !prepared.formulation.problem->IntegerColumns().empty();
  if (narrowing || (saved == nullptr && !prepared.components.empty() && needs_branching))
    return SearchApart(prepared.For(task), plan, narrowing);
  if (saved != nullptr) task.lineage.outside_bound = std::min(task.lineage.outside_bound, saved->settled);
  Tree tree{task,
            plan,
            prepared.formulation,
            prepared.implications,
            prepared.incumbent,
            prepared.points,
            Orbits({prepared.symmetries.begin(), prepared.symmetries.end()}),
            prepared.takeover};
  const PseudocostTransfer transfer(tree);
  Searcher searcher(tree, task.run, 0);
  return saved != nullptr && saved->has_left_root ? SearchSavedNodes(searcher, *saved)
                                                  : SearchFromRoot(prepared.For(task), searcher, saved);
}

double SearchTreeBriefly(const Prepared& prepared, const Plan& plan, double work) {
  Task brief = prepared.task;
  brief.deadline = std::min(brief.deadline, Run::Work() + work);
  brief.keeper = nullptr;
  return SearchTree(prepared.For(brief), plan);
}

}  // namespace minlp
