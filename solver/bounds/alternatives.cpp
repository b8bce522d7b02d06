#include "solver/bounds/alternatives.h"

#include <algorithm>
#include <utility>

#include "solver/primal/disjunctions.h"
#include "solver/runtime/work_limit.h"

namespace minlp {
namespace {

/// With more, the tree gains more from bounding many choices at once than it loses by its formulation.
constexpr std::size_t kMostChoices = 100;
constexpr double kLeastBudget = 5e3, kBudgetForLine = 10, kGrowthOfBudget = 3;
constexpr Rival::Advance kAdvance{.rate = 4, .ramp = 1e6, .patience = 4e6};

}  // namespace

std::unique_ptr<Alternatives> Alternatives::For(const Problem& problem, Subproblems subproblems, Incumbent& incumbent) {
  const std::optional<Disjunctions> disjunctions = Disjunctions::Of(problem);
  auto choices = disjunctions ? disjunctions->Choices(problem.box, kMostChoices) : std::nullopt;
  if (!choices || choices->empty()) return nullptr;
  return std::make_unique<Alternatives>(problem, *std::move(choices), subproblems, incumbent);
}

Alternatives::Alternatives(const Problem& problem, std::vector<Box> choices, Subproblems subproblems,
                           Incumbent& incumbent)
    : problem_(problem), subproblems_(subproblems), incumbent_(incumbent) {
  const double budget = kLeastBudget + kBudgetForLine * static_cast<double>(problem.size() + problem.rows.size());
  for (Box& box : choices) choices_.push_back({std::move(box), budget});
}

Rival::Advance Alternatives::AdvanceOver(const Formulation& /*formulation*/) const { return kAdvance; }

double Alternatives::Improve(Standing /*standing*/, Run& run) {
  Choice& choice = choices_[lowest_];
  Problem part = problem_;
  part.box = choice.box;
  const SolutionChecker offer = [this](std::span<const double> x) { return incumbent_.Offer(x); };
  const WorkLimit limit(run, kOverrunOfRelaxator * choice.budget);
  const double deadline = Run::Work() + choice.budget;
  const double bound = subproblems_.Solve(std::move(part), Role::kExact, {offer, incumbent_.Value(), choice.budget});
  choice.bound = std::max(choice.bound, std::min(bound, incumbent_.Value()));
  choice.is_finished = Run::Work() < deadline;
  choice.budget *= kGrowthOfBudget;
  const auto rank = [](const Choice& one) { return std::pair(one.bound, one.budget); };
  lowest_ = std::ranges::min_element(choices_, {}, rank) - choices_.begin();
  return choices_[lowest_].bound;
}

}  // namespace minlp
