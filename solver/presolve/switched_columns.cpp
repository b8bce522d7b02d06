#include "solver/presolve/switched_columns.h"

#include <algorithm>

#include "solver/presolve/reductions.h"

namespace minlp {
namespace {

/// The Hessian of so many dense squares is still cheap.
constexpr std::size_t kMostFactors = 100;

bool IsSquare(const Node& node) { return node.function == &PowerFunction() && node.value == 2; }

/// Whether the form may be a cone's, whose squares get no perspective: it has a product, or squares of both signs.
bool MayBeCone(const Graph& graph, const Form& form) {
  const auto has_square = [&](double sign) {
    return std::ranges::any_of(
        form.atoms, [&](const Operand& atom) { return IsSquare(graph[atom.node]) && sign * atom.weight > 0; });
  };
  const auto is_product = [&](const Operand& atom) { return graph[atom.node].kind == NodeKind::kProduct; };
  return (has_square(1) && has_square(-1)) || std::ranges::any_of(form.atoms, is_product);
}

/// Marks the columns whose only nonlinear use is their square, as an atom outside cones.
std::vector<char> OnlySquared(const Problem& problem) {
  const Graph& graph = problem.graph;
  std::vector<char> marked(problem.size(), 0);
  std::vector<NodeId> others;
  for (const NodeId atom : problem.Atoms()) {
    if (const int j = IsSquare(graph[atom]) ? graph[graph.Argument(atom)].variable : -1; j >= 0) {
      marked[j] = 1;
    } else {
      others.push_back(atom);
    }
  }
  for (const Row& row : problem.rows) {
    if (!MayBeCone(graph, row.form)) continue;
    for (const Operand& atom : row.form.atoms) others.push_back(atom.node);
  }
  for (const NodeId id : graph.Reach(others)) {
    if (graph[id].variable >= 0) marked[graph[id].variable] = 0;
  }
  return marked;
}

}  // namespace

std::vector<char> SwitchedColumns(const Problem& problem) {
  std::vector<char> switched(problem.size(), 0);
  for (const Row& row : problem.rows) {
    const std::vector<LinearTerm>& terms = row.form.linear;
    if (!row.form.atoms.empty() || terms.size() != 2) continue;
    for (int k = 0; k < 2; ++k) {
      const int j = terms[k].variable;
      const double side = terms[k].coefficient > 0 ? row.range.hi : row.range.lo;
      if (side == 0 && problem.box[j].lo == 0 && !problem.columns[j].integer && problem.IsBinary(terms[1 - k].variable))
        switched[j] = 1;
    }
  }
  return switched;
}

int InlineFactors(Reduction& state) {
  Problem& problem = state.problem;
  const std::vector<char> switched = SwitchedColumns(problem);
  if (std::ranges::count(switched, 1) == 0) return 0;
  const std::vector<char> squared = OnlySquared(problem);
  const std::vector<int> uses = CountLinearUses(problem);
  const auto is_other = [&](const LinearTerm& term) { return switched[term.variable] == 0; };
  std::vector<Postsolve::Definition> definitions;
  std::vector<Row*> rows;
  std::size_t longest = 0;
  for (Row& row : problem.rows) {
    const std::vector<LinearTerm>& terms = row.form.linear;
    if (!row.range.IsPoint() || !row.form.atoms.empty() || std::ranges::count_if(terms, is_other) != 1) continue;
    const LinearTerm own = *std::ranges::find_if(terms, is_other);
    const int j = own.variable;
    if (squared[j] == 0 || uses[j] != 1 || problem.columns[j].integer || !state.IsOpen(j)) continue;
    Form value = SolveFor(row, row.range.lo, own);
    if (value.margin > 0 || !NearlyWithin(value.Enclose(problem.box, {}), problem.box[j])) continue;
    longest = std::max(longest, value.linear.size());
    definitions.push_back({j, std::move(value), problem.box[j]});
    rows.push_back(&row);
  }
  // Fewer factors than columns make a singular form, which has no diagonal to give.
  if (longest < 2 || definitions.size() < longest || definitions.size() > kMostFactors) return 0;
  for (Row* row : rows) *row = {};
  for (const Postsolve::Definition& definition : definitions) {
    state.eliminated[definition.column] = 1;
    state.replacements[definition.column] = definition.value;
  }
  state.postsolve.Push(std::move(definitions), problem.graph);
  return static_cast<int>(rows.size());
}

}  // namespace minlp
