#include "solver/methods/automatic.h"

#include "solver/methods/elimination.h"

namespace minlp {
namespace {

/// The tree's work before the tables are made: this, and a share of their cost.
constexpr double kLeastWorkForTree = 2e4, kShareForTree = 0.5;

}  // namespace

double SearchOrTabulate(const Prepared& prepared) {
  const Task& task = prepared.task;
  const bool wanted =
      task.options.Uses(Technique::kElimination) && task.options.known_solution.empty() && !task.resumes;
  const std::optional<VariableElimination> tables =
      wanted ? VariableElimination::For(*prepared.formulation.problem) : std::nullopt;
  if (!tables) return SearchTree(prepared, {});

  double bound = SearchTreeBriefly(prepared, {}, kLeastWorkForTree + kShareForTree * tables->Cost());
  if (task.Closes(bound, prepared.incumbent.Value()) || task.ShouldStop()) return bound;

  task.Log("The variables are few or loosely joined, so they are minimised out one by one.");
  ScopedCount count(task.run[Technique::kElimination]);
  if (const auto answer = tables->Solve(task.run)) {
    prepared.incumbent.Offer(answer->point);
    bound = std::max(bound, answer->bound);
    count.Yield();
  }
  if (task.Closes(bound, prepared.incumbent.Value()) || task.ShouldStop()) return bound;
  return std::max(bound, SearchTree(prepared, {}));
}

}  // namespace minlp
