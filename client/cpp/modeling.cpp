#include "client/cpp/modeling.h"

#include <algorithm>

#include "solver/io/expression.h"
#include "solver/io/text.h"

namespace minlp {
namespace {

Graph* CommonGraph(Graph* a, Graph* b) {
  if (a != nullptr && b != nullptr && a != b) throw InputError("an expression mixes the variables of two models");
  return a != nullptr ? a : b;
}

}  // namespace

Expr& Expr::operator+=(const Expr& other) {
  if (&other == this) return *this *= 2;
  graph_ = CommonGraph(graph_, other.graph_);
  terms_.insert(terms_.end(), other.terms_.begin(), other.terms_.end());
  constant_ += other.constant_;
  return *this;
}

Expr& Expr::operator-=(const Expr& other) { return *this += -other; }

Expr& Expr::operator*=(const Expr& other) {
  if (graph_ != nullptr && other.graph_ != nullptr) return *this = Call("product", {{*this, other}});
  const double factor = other.graph_ == nullptr ? other.constant_ : constant_;
  if (other.graph_ != nullptr) *this = other;
  for (Operand& term : terms_) term.weight *= factor;
  constant_ *= factor;
  return *this;
}

Expr Expr::Call(std::string_view function, std::span<const Expr> arguments) {
  Graph* owner = nullptr;
  for (const Expr& argument : arguments) owner = CommonGraph(owner, argument.graph_);
  Graph scratch;
  Graph& graph = owner != nullptr ? *owner : scratch;
  std::vector<NodeId> nodes;
  for (const Expr& argument : arguments) nodes.push_back(argument.NodeIn(graph));
  const NodeId call = io::BuildCall(graph, function, nodes);
  if (graph[call].kind == NodeKind::kConstant) return graph[call].value;
  if (owner == nullptr) throw InputError(std::string(function) + " is undefined at these numbers");
  return {owner, call};
}

NodeId Expr::NodeIn(Graph& graph) const { return CommonGraph(&graph, graph_)->Sum(terms_, constant_); }

Var ModelBuilder::Add(Variable variable) {
  model_->variables.push_back(std::move(variable));
  return {&model_->graph, static_cast<int>(model_->variables.size()) - 1};
}

Var ModelBuilder::Find(std::string_view name) {
  const auto found = std::ranges::find(model_->variables, name, &Variable::name);
  if (found == model_->variables.end()) throw InputError("no variable is named " + io::Quoted(name));
  return {&model_->graph, static_cast<int>(found - model_->variables.begin())};
}

int ModelBuilder::Add(const Relation& relation, std::string name) {
  model_->constraints.push_back({std::move(name), BodyOf(relation.body), relation.lower, relation.upper});
  return static_cast<int>(model_->constraints.size()) - 1;
}

void ModelBuilder::AddSos(int type, std::span<const Var> members) {
  SosSet set{.type = type};
  for (const Var& member : members) {
    CommonGraph(&model_->graph, member.graph_);
    set.variables.push_back(member.index());
  }
  model_->sets.push_back(std::move(set));
}

Variable& ModelBuilder::variable(const Var& x) {
  CommonGraph(&model_->graph, x.graph_);
  return model_->variables[x.index()];
}

void ModelBuilder::StartFrom(const Result& result) {
  for (std::size_t j = 0; j < std::min(result.values.size(), model_->variables.size()); ++j) {
    model_->variables[j].start = result.values[j];
  }
}

double ModelBuilder::Value(const Expr& expression, const Result& result) {
  if (result.values.size() < model_->variables.size()) throw InputError("the result has no point of this model");
  const Body body = BodyOf(expression);
  double value = body.constant;
  for (const LinearTerm& term : body.linear) value += term.coefficient * result.values[term.variable];
  return body.nonlinear == kNoNode ? value : value + model_->graph.Evaluate(result.values)[body.nonlinear];
}

Body ModelBuilder::BodyOf(const Expr& expression) {
  Body body;
  io::AddToBody(model_->graph, expression.NodeIn(model_->graph), body);
  return body;
}

}  // namespace minlp
