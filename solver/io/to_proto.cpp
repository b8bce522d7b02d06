#include "solver/io/expression.h"
#include "solver/io/model_proto.h"

namespace minlp {
namespace {

/// Where each node of the graph is in the message's list.
using Positions = std::vector<int>;

v1::VariableType ToProto(VariableType type) {
  switch (type) {
    case VariableType::kContinuous:
      return v1::VARIABLE_TYPE_CONTINUOUS;
    case VariableType::kBinary:
      return v1::VARIABLE_TYPE_BINARY;
    case VariableType::kInteger:
      return v1::VARIABLE_TYPE_INTEGER;
    case VariableType::kSemicontinuous:
      return v1::VARIABLE_TYPE_SEMICONTINUOUS;
  }
  return v1::VARIABLE_TYPE_UNSPECIFIED;
}

template <typename Part, typename Message>
void SetNameAndBounds(const Part& part, Message& message) {
  message.set_name(part.name);
  if (part.lower != -kInfinity) message.set_lower(part.lower);
  if (part.upper != kInfinity) message.set_upper(part.upper);
}

int AddNode(const Graph& graph, NodeId id, const Positions& positions, v1::Model& model) {
  const Node& node = graph[id];
  const bool has_parameter = node.kind == NodeKind::kFunction && node.function->HasParameter();
  if (has_parameter) model.add_nodes()->set_constant(node.value);
  const int position = model.nodes_size();
  v1::Node& message = *model.add_nodes();
  if (node.kind == NodeKind::kConstant) {
    message.set_constant(node.value);
  } else if (node.kind == NodeKind::kVariable) {
    message.set_variable(node.variable);
  } else if (node.kind == NodeKind::kSum) {
    message.mutable_sum()->set_constant(node.value);
    for (const Operand& term : graph.Operands(id)) {
      message.mutable_sum()->add_operands(positions[term.node]);
      message.mutable_sum()->add_weights(term.weight);
    }
  } else {
    v1::Call& call = *message.mutable_call();
    call.set_function(std::string(io::CallName(node)));
    for (const Operand& operand : graph.Operands(id)) call.add_arguments(positions[operand.node]);
    if (has_parameter) call.add_arguments(position - 1);
  }
  return position;
}

void SetBody(const Body& body, const Positions& positions, v1::Body& message) {
  message.set_constant(body.constant);
  for (const LinearTerm& term : body.linear) {
    v1::LinearTerm& added = *message.add_linear();
    added.set_variable(term.variable);
    added.set_coefficient(term.coefficient);
  }
  for (const QuadraticTerm& term : body.quadratic) {
    v1::QuadraticTerm& added = *message.add_quadratic();
    added.set_first(term.first);
    added.set_second(term.second);
    added.set_coefficient(term.coefficient);
  }
  if (body.nonlinear != kNoNode) message.set_node(positions[body.nonlinear]);
}

}  // namespace

v1::Model ToProto(const Model& model) {
  v1::Model message;
  message.set_name(model.name);
  for (const Variable& variable : model.variables) {
    v1::Variable& added = *message.add_variables();
    SetNameAndBounds(variable, added);
    added.set_type(ToProto(variable.type));
    if (variable.start) added.set_start(*variable.start);
    added.set_priority(variable.priority);
  }
  Positions positions(model.graph.size());
  for (const NodeId id : io::NodesInUse(model)) positions[id] = AddNode(model.graph, id, positions, message);
  for (const Constraint& row : model.constraints) {
    v1::Constraint& added = *message.add_constraints();
    SetNameAndBounds(row, added);
    SetBody(row.body, positions, *added.mutable_body());
    if (row.complements) added.set_complements(*row.complements);
  }
  v1::Objective& objective = *message.mutable_objective();
  objective.set_name(model.objective.name);
  objective.set_sense(model.objective.sense == Sense::kMaximize ? v1::SENSE_MAXIMIZE : v1::SENSE_MINIMIZE);
  SetBody(model.objective.body, positions, *objective.mutable_body());
  for (const SosSet& set : model.sets) {
    v1::SosSet& added = *message.add_sos_sets();
    added.set_name(set.name);
    added.set_type(set.type == 1 ? v1::SOS_TYPE_SOS1 : v1::SOS_TYPE_SOS2);
    added.mutable_variables()->Assign(set.variables.begin(), set.variables.end());
    added.mutable_weights()->Assign(set.weights.begin(), set.weights.end());
  }
  return message;
}

}  // namespace minlp
