#pragma once

#include "solver/relax/formulation.h"

namespace minlp {

/// A linear function in which no column comes twice.
struct LinearForm {
  std::vector<std::pair<int, Rounded>> terms;
  Rounded constant;

  double At(std::span<const double> x) const {
    double sum = constant.value;
    for (const auto& [j, coefficient] : terms) sum += coefficient.value * x[j];
    return sum;
  }
};

/// Whether the term keeps its result above z^2, or above z^2 / s.
inline bool IsEnforcedSquare(const Term& term) {
  return ((term.function == &PowerFunction() && term.parameter == 2) || term.shape->IsCone()) && term.enforced.under;
}

/// The s of such a term.
inline Affine DivisorOf(const Term& term) { return term.shape->IsCone() ? term.arguments[1] : Affine{0, 0, 1}; }

/// Its z, in the column that the term has for it.
inline LinearForm BaseOf(const Term& term) {
  const Affine z = term.arguments[0];
  return {{{z.column, Datum(z.scale)}}, z.Offset()};
}

/// Its z written out, if that column stands for a sum of the problem's variables.
inline std::optional<LinearForm> ExpandedBaseOf(const Term& term, const Formulation& formulation) {
  const Graph& graph = formulation.graph;
  const Affine z = term.arguments[0];
  const NodeId id = formulation.definitions[z.column];
  if (graph[id].kind != NodeKind::kSum) return std::nullopt;
  LinearForm form{{}, z.Offset() + Datum(z.scale) * Datum(graph[id].value)};
  for (const Operand& part : graph.Operands(id)) {
    if (graph[part.node].variable < 0) return std::nullopt;
    form.terms.emplace_back(graph[part.node].variable, Datum(z.scale) * Datum(part.weight));
  }
  return form;
}

}  // namespace minlp
