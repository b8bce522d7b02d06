#include "solver/io/cone.h"

#include "solver/io/expression.h"

namespace minlp::io {
namespace {

NodeId AffineNode(const Body& body, Graph& graph) {
  const NodeId node = NodeOf(graph, body);
  Body parts;
  AddToBody(graph, node, parts);
  if (parts.nonlinear != kNoNode) throw InputError("the terms and limits of a cone must be affine");
  return node;
}

}  // namespace

void AddCone(const std::string& name, std::span<const Body> terms, std::span<const Body> limits, Model& model) {
  if (terms.empty()) throw InputError("a cone needs at least one term");
  Graph& graph = model.graph;
  std::vector<Operand> squares;
  for (const Body& term : terms) squares.push_back({graph.PowerOf(AffineNode(term, graph), 2)});
  const NodeId sum = graph.Sum(squares), first = AffineNode(limits.front(), graph);
  const bool rotated = limits.size() == 2;
  Constraint row{.name = name, .upper = 0};
  AddToBody(graph,
            rotated ? graph.Subtract(sum, graph.Scale(2, graph.Multiply(first, AffineNode(limits.back(), graph))))
                    : graph.Subtract(graph.PowerOf(sum, 0.5), first),
            row.body);
  model.constraints.push_back(std::move(row));
  if (!rotated) return;
  model.constraints.push_back({.name = name + " (limit)", .body = limits.front(), .lower = 0});
  model.constraints.push_back({.name = name + " (second limit)", .body = limits.back(), .lower = 0});
}

}  // namespace minlp::io
