#include "solver/pipeline/preparation.h"

#include "solver/cuts/separator.h"
#include "solver/relax/diagonals.h"
#include "solver/relax/scaled_squares.h"
#include "solver/relax/shapes/binary_norm.h"
#include "solver/relax/shared_squares.h"
#include "solver/tighten/choice_rows.h"

namespace minlp {

// Intervals see less through shared squares, so what a binary implies for the problem's columns is found without them.
std::optional<std::vector<Implication>> Probe(Formulation& formulation, const Task& task) {
  constexpr double kShareOfWork = 0.2;
  const double budget = kShareOfWork * (task.deadline - Run::Work());
  const Problem& problem = *formulation.problem;
  if (!task.options.Uses(Technique::kSharedSquares) || SharedSquares(problem).IsEmpty() ||
      problem.IntegerColumns().empty())
    return Strengthen(formulation, task.options, task.run, budget);
  Options apart = task.options;
  apart.Switch(Technique::kSharedSquares, false);
  Formulation unshared = Reformulate(problem, apart);
  const std::optional<std::vector<Implication>> sharp = Strengthen(unshared, apart, task.run, budget);
  if (!sharp) return std::nullopt;
  std::copy_n(unshared.box.begin(), problem.size(), formulation.box.begin());
  std::optional<std::vector<Implication>> implications = Strengthen(formulation, task.options, task.run, budget);
  if (!implications) return std::nullopt;
  const auto is_of_problem = [&](const Implication& rule) { return rule.column < problem.size(); };
  std::erase_if(*implications, is_of_problem);
  std::ranges::copy_if(*sharp, std::back_inserter(*implications), is_of_problem);
  return implications;
}

Permutations TreatSymmetries(Problem& problem, const Task& task) {
  const bool may_branch = task.IsFullSearch() && task.options.Method() == NamedMethod::kAuto;
  const bool may_order = task.lineage.restarts == 0;
  if (!task.options.Uses(Technique::kSymmetry) || (!may_branch && !may_order)) return {};
  ScopedCount count(task.run[Technique::kSymmetry]);
  Symmetries symmetries(problem);
  Permutations generators = may_branch ? symmetries.OfBinaries() : Permutations();
  count.Yield(generators.empty() && may_order ? std::move(symmetries).Break(task.run) : std::ssize(generators));
  return generators;
}

void AddStrongerTerms(Formulation& formulation, std::span<const Implication> implications, const Task& task) {
  if (task.options.Uses(Technique::kImpliedBoundCuts)) {
    ScopedCount(task.run[Technique::kImpliedBoundCuts]).Yield(AddChoiceRows(formulation, implications));
  }
  if (task.options.Uses(Technique::kPerspectiveCuts)) {
    ScopedCount(task.run[Technique::kPerspectiveCuts]).Yield(AddPerspectiveTerms(formulation, implications));
    task.run[Technique::kPerspectiveCuts].yield += AddScaledSquares(formulation);
  }
  const auto norms =
      std::ranges::count_if(formulation.terms, [](const Term& term) { return IsBinaryNorm(*term.shape); });
  if (norms > 0) ScopedCount(task.run[Technique::kPolymatroidCuts]).Yield(norms);
  if (formulation.IsConvex()) return;
  // RLT and its kin lean on both sides of a product, whichever side its rows need.
  std::vector<char> is_product(formulation.size(), 0);
  for (const ProductColumn& product : formulation.products) is_product[product.column] = 1;
  for (Term& term : formulation.terms) {
    if (is_product[term.result] != 0 && term.enforced.Any()) term.separated = {true, true};
  }
  if (task.options.Uses(Technique::kSimplicialBranching))
    ScopedCount(task.run[Technique::kSimplicialBranching]).Yield(AddDiagonals(formulation));
}

}  // namespace minlp
