#include "solver/io/expression.h"

#include <algorithm>
#include <map>

#include "solver/io/text.h"

namespace minlp::io {
namespace {

void ForEachBody(auto& model, auto visit) {
  visit(model.objective.body);
  for (auto& row : model.constraints) visit(row.body);
  if (!model.control) return;
  visit(model.control->integrand);
  for (auto& state : model.control->states) visit(state.derivative);
  for (auto& row : model.control->end_constraints) visit(row.body);
}

}  // namespace

NodeId BuildCall(Graph& graph, std::string_view function, std::span<const NodeId> arguments) {
  if (function == "product" || function == "min" || function == "max") {
    if (arguments.empty()) throw InputError(std::string(function) + " needs at least one argument");
    if (function == "product") return graph.Product(arguments);
    return function == "min" ? graph.Min(arguments) : graph.Max(arguments);
  }
  const auto require_arguments = [&](std::size_t count) {
    if (arguments.size() == count) return;
    throw InputError(std::string(function) + " takes " + (count == 1 ? "1 argument" : "2 arguments") + ", not " +
                     std::to_string(arguments.size()));
  };
  if (function == "divide" || function == "power") {
    require_arguments(2);
    return function == "divide" ? graph.Divide(arguments[0], arguments[1]) : graph.Power(arguments[0], arguments[1]);
  }
  if (function == "sqrt") {
    require_arguments(1);
    return graph.PowerOf(arguments[0], 0.5);
  }
  const Function* found = FindFunction(function);
  if (found == nullptr) throw InputError("the function " + Quoted(function) + " is not supported");
  require_arguments(found->HasParameter() ? 2 : 1);
  if (!found->HasParameter()) return graph.Apply(*found, arguments[0]);
  if (graph[arguments[1]].kind != NodeKind::kConstant) {
    throw InputError("the second argument of " + std::string(function) + " must be a constant");
  }
  return graph.Apply(*found, arguments[0], graph[arguments[1]].value);
}

std::string_view CallName(const Node& node) {
  if (node.kind == NodeKind::kFunction) return node.function->Name();
  if (node.kind == NodeKind::kProduct) return "product";
  return node.kind == NodeKind::kPower ? "power" : "max";
}

void AddToBody(Graph& graph, NodeId root, Body& body) {
  // Highest id first: a shared sum is opened once, after all its weights are in.
  std::map<NodeId, double, std::greater<>> pending{{root, 1}};
  std::vector<Operand> nonlinear;
  if (body.nonlinear != kNoNode) nonlinear.push_back({body.nonlinear});
  while (!pending.empty()) {
    const auto [id, weight] = *pending.begin();
    pending.erase(pending.begin());
    const Node& node = graph[id];
    if (node.kind == NodeKind::kVariable) {
      if (weight != 0) body.linear.push_back({node.variable, weight});
    } else if (node.kind == NodeKind::kConstant || node.kind == NodeKind::kSum) {
      body.constant += weight * node.value;
      for (const Operand& term : graph.Operands(id)) pending[term.node] += weight * term.weight;
    } else {
      nonlinear.push_back({id, weight});
    }
  }
  std::ranges::stable_sort(body.linear, {}, &LinearTerm::variable);
  if (!nonlinear.empty()) body.nonlinear = graph.Sum(nonlinear);
}

NodeId NodeOf(Graph& graph, const Body& body) {
  std::vector<Operand> terms;
  for (const LinearTerm& term : body.linear) terms.push_back({graph.Variable(term.variable), term.coefficient});
  for (const QuadraticTerm& term : body.quadratic) {
    const NodeId first = graph.Variable(term.first);
    const NodeId second = graph.Variable(term.second);
    terms.push_back({first == second ? graph.PowerOf(first, 2) : graph.Multiply(first, second), term.coefficient});
  }
  if (body.nonlinear != kNoNode) terms.push_back({body.nonlinear});
  return graph.Sum(terms, body.constant);
}

std::vector<NodeId> NodesInUse(const Model& model) {
  std::vector<NodeId> roots;
  ForEachBody(model, [&](const Body& body) { roots.push_back(body.nonlinear); });
  std::erase(roots, kNoNode);
  return model.graph.Reach(roots);
}

void DropUnusedNodes(Model& model) {
  Graph kept;
  std::vector<NodeId> moved(model.graph.size());
  for (const NodeId id : NodesInUse(model)) {
    std::vector<Operand> operands;
    for (const Operand& operand : model.graph.Operands(id)) operands.push_back({moved[operand.node], operand.weight});
    moved[id] = kept.Rebuild(model.graph[id], operands);
  }
  ForEachBody(model, [&](Body& body) {
    if (body.nonlinear != kNoNode) body.nonlinear = moved[body.nonlinear];
  });
  model.graph = std::move(kept);
}

void RefuseWhatAmplLacks(const Model& model) {
  if (!model.control && model.piecewise.empty()) return;
  throw InputError(std::string(model.control ? "a control problem" : "a piecewise-linear function") +
                   " can be written only as JSON or protobuf");
}

}  // namespace minlp::io
