#include "solver/model/logic_check.h"

#include "solver/model/discrete_values.h"

namespace minlp::logic {
namespace {

/// What rounding may do to a sum, as a share of its terms. Any more would put a point on a side of a comparison that it
/// is not on.
constexpr double kRounding = 0x1p-48;
/// How near a number must be to an integer to be taken for it.
constexpr double kNearInteger = 1e-13;

bool AreEqual(double a, double b, double size, double share = kRounding) {
  if (a == std::floor(a) && b == std::floor(b)) return a == b;
  return std::abs(a - b) <= share * std::max(size, std::abs(b));
}

/// The value of node `id`, given those of its operands.
double ValueFrom(const Graph& graph, NodeId id, std::span<const double> values) {
  Graph alone;
  std::vector<Operand> operands;
  std::vector<double> x;
  for (const Operand& operand : graph.Operands(id)) {
    if (std::isnan(values[operand.node])) return values[operand.node];
    operands.push_back({alone.Variable(static_cast<int>(x.size())), operand.weight});
    x.push_back(values[operand.node]);
  }
  const NodeId root = alone.Rebuild(graph[id], operands);
  return alone.Evaluate(x)[root];
}

/// How far a condition is from holding, and from failing.
struct Distance {
  double to_hold = kInfinity, to_fail = kInfinity;

  Distance Negated() const { return {to_fail, to_hold}; }
  Distance And(Distance other) const { return {std::max(to_hold, other.to_hold), std::min(to_fail, other.to_fail)}; }
};

}  // namespace

double SnapToInteger(double value) {
  return AreEqual(value, std::round(value), 0, kNearInteger) ? std::round(value) : value;
}

std::vector<double> Evaluate(const Graph& graph, std::span<const double> x) {
  std::vector<double> values = graph.Evaluate(x);
  if (!HasOperations(graph)) return values;
  std::vector<double> sizes(values.size());  // For a sum, the total size of its terms.
  std::vector<char> changed(values.size(), 0);
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    const std::optional<Operation> operation = Inspect(graph, id);
    double value = values[id];
    if (operation && operation->kind == Operation::kWhen && values[operation->operands[0]] == 0) {
      value = 0;
    } else if (operation && operation->IsComparison() && !std::isnan(values[operation->operands[0]])) {
      const NodeId left = operation->operands[0];
      const bool equal = AreEqual(values[left], operation->limit, sizes[left]);
      value = equal ? 1 : node.function->Value(values[left], node.value);
    } else if (std::ranges::any_of(graph.Operands(id), [&](const Operand& o) { return changed[o.node] != 0; })) {
      value = ValueFrom(graph, id, values);
    }
    changed[id] = value == values[id] || (std::isnan(value) && std::isnan(values[id])) ? 0 : 1;
    values[id] = value;
    sizes[id] = std::abs(node.kind == NodeKind::kSum ? node.value : value);
    if (node.kind != NodeKind::kSum) continue;
    for (const Operand& term : graph.Operands(id)) sizes[id] += std::abs(term.weight) * sizes[term.node];
  }
  return values;
}

double Violation(const Model& model, std::span<const double> values) {
  if (model.logical_constraints.empty()) return 0;
  const std::vector<int> denominators = DiscreteValues(model).Denominators(model.graph);
  std::vector<Distance> distances(values.size());
  for (NodeId id = 0; id < model.graph.size(); ++id) {
    if (std::isnan(values[id])) continue;
    Distance& distance = distances[id] = values[id] != 0 ? Distance{0, 1} : Distance{1, 0};
    const std::optional<Operation> operation = Inspect(model.graph, id);
    if (!operation) continue;
    const NodeId first = operation->operands[0];
    if (operation->IsComparison()) {
      if (values[id] != 0 || denominators[first] != 0) continue;
      distance.to_hold = std::abs(values[first] - operation->limit) / std::max(1.0, std::abs(operation->limit));
    } else if (operation->kind == Operation::kNot) {
      distance = distances[first].Negated();
    } else {
      const auto turned = [&](Distance d) { return operation->kind == Operation::kOr ? d.Negated() : d; };
      Distance all{0, kInfinity};
      for (const NodeId operand : operation->operands) all = all.And(turned(distances[operand]));
      distance = turned(all);
    }
  }
  double worst = 0;
  for (const LogicalConstraint& each : model.logical_constraints)
    worst = std::max(worst, distances[each.condition].to_hold);
  return worst;
}

}  // namespace minlp::logic
