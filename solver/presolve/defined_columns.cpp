#include "solver/presolve/defined_columns.h"

#include <utility>

#include "solver/presolve/algebra.h"
#include "solver/presolve/reductions.h"

namespace minlp {

std::vector<DefinedColumn> FindDefinedColumns(const Problem& problem) {
  std::vector<DefinedColumn> definitions;
  std::vector<char> defined(problem.size(), 0);
  const auto is_continuous = [&](const LinearTerm& term) { return !problem.columns[term.variable].integer; };
  for (const Row& row : problem.rows) {
    const std::vector<LinearTerm>& terms = row.form.linear;
    if (!row.range.IsPoint() || !row.form.atoms.empty() || std::ranges::count_if(terms, is_continuous) != 1) continue;
    const LinearTerm own = *std::ranges::find_if(terms, is_continuous);
    if (std::exchange(defined[own.variable], 1) == 0)
      definitions.push_back({own.variable, SolveFor(row, row.range.lo, own)});
  }
  return definitions;
}

Problem WithoutDefinedColumns(const Problem& problem, std::span<const DefinedColumn> definitions,
                              std::ptrdiff_t expansion) {
  if (definitions.empty()) return problem;
  Problem bounded = problem, result{.columns = problem.columns, .box = problem.box, .start = problem.start};
  std::vector<Form> replacements(problem.size());
  for (int j = 0; j < problem.size(); ++j) replacements[j].linear = {{j, 1}};
  for (const auto& [j, value] : definitions) {
    replacements[j] = value;
    if (!NearlyWithin(value.Enclose(problem.box, {}), problem.box[j]))
      bounded.rows.push_back({{.linear = {{j, 1}}}, problem.box[j]});
  }
  Normalize(bounded, replacements, result, expansion);
  return result;
}

Problem MultipliedOut(const Problem& problem) {
  constexpr std::ptrdiff_t kDenseExpansion = 300000;
  return WithoutDefinedColumns(problem, FindDefinedColumns(problem), kDenseExpansion);
}

}  // namespace minlp
