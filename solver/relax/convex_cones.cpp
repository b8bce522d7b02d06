#include "solver/relax/convex_cones.h"

#include "solver/relax/quadratic.h"

namespace minlp {

Problem WithConesAsQuotients(Problem problem) {
  Graph& graph = problem.graph;
  Algebra algebra(problem, graph);
  QuadraticForms quadratics(algebra, graph);
  for (Row& row : problem.rows) {
    const Sides limited = row.LimitedSides();
    if (limited.under == limited.over || !row.form.linear.empty() || row.form.atoms.size() < 2) continue;
    const Side side = limited.under ? kUnder : kOver;
    std::vector<Operand> terms = row.form.atoms;
    for (Operand& term : terms) term.weight = side * term.weight;
    const auto cone = quadratics.AsCone(terms, side == kUnder ? -row.range.hi : row.range.lo);
    if (!cone) continue;
    const NodeId inverse = graph.PowerOf(cone->first, -1);
    row = {{.atoms = {{cone->second, -1}}}, kAtMostZero};
    for (const Operand& square : cone->squares)
      row.form.atoms.push_back({graph.Multiply(graph.PowerOf(square.node, 2), inverse), square.weight});
    if (cone->constant > 0) row.form.atoms.push_back({inverse, cone->constant});
    if (const int j = graph[cone->second].variable; j >= 0) {
      row.form.atoms.erase(row.form.atoms.begin());
      row.form.linear = {{j, -1}};
    }
  }
  return problem;
}

}  // namespace minlp
