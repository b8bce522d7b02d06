#include "solver/model/model.h"

#include <numeric>
#include <set>

namespace minlp {
namespace {

/// Checks one named part of a model, and puts that name in its errors.
class PartChecker {
 public:
  PartChecker(const Model& model, const char* kind, std::optional<std::size_t> index, const std::string& name)
      : model_(model), kind_(kind), index_(index), name_(name) {}

  void Require(bool holds, const char* cause) const {
    if (!holds) Fail(cause);
  }

  void CheckVariable(int variable) const {
    if (variable >= 0 && variable < model_.variables.size()) return;
    Fail("it refers to variable " + std::to_string(variable) + ", but the model has " +
         std::to_string(model_.variables.size()) + " variables, counted from 0");
  }

  void CheckBounds(double lower, double upper) const {
    Require(!std::isnan(lower) && !std::isnan(upper), "a bound is not a number");
    Require(lower < kInfinity, "the lower bound is +infinity");
    Require(upper > -kInfinity, "the upper bound is -infinity");
  }

  void CheckBody(const Body& body) const {
    Require(std::isfinite(body.constant), "the constant is not finite");
    for (const LinearTerm& term : body.linear) {
      CheckVariable(term.variable);
      Require(std::isfinite(term.coefficient), "a linear coefficient is not finite");
    }
    for (const QuadraticTerm& term : body.quadratic) {
      CheckVariable(term.first);
      CheckVariable(term.second);
      Require(std::isfinite(term.coefficient), "a quadratic coefficient is not finite");
    }
    Require(body.nonlinear >= kNoNode && body.nonlinear < model_.graph.size(), "its expression is not in the graph");
  }

 private:
  [[noreturn]] void Fail(const std::string& cause) const {
    std::string place = kind_;
    if (index_) place += " " + std::to_string(*index_);
    if (!name_.empty()) place += " (" + name_ + ")";
    throw InputError(place + ": " + cause);
  }

  const Model& model_;
  const char* kind_;
  std::optional<std::size_t> index_;
  const std::string& name_;
};

void ValidateSet(const SosSet& set, const PartChecker& part) {
  part.Require(set.type == 1 || set.type == 2, "the type must be 1 or 2");
  part.Require(set.weights.empty() || set.weights.size() == set.variables.size(),
               "it needs one weight for each variable, or none");
  for (const int variable : set.variables) part.CheckVariable(variable);
  for (const double weight : set.weights) part.Require(std::isfinite(weight), "a weight is not finite");
  part.Require(std::set(set.variables.begin(), set.variables.end()).size() == set.variables.size(),
               "a variable is listed twice");
  part.Require(set.type == 1 || std::set(set.weights.begin(), set.weights.end()).size() == set.weights.size(),
               "two weights are equal, which leaves the order open");
}

}  // namespace

std::vector<int> SosSet::Ordered() const {
  if (weights.empty()) return variables;
  std::vector<int> order(variables.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) { return weights[k]; });
  for (int& entry : order) entry = variables[entry];
  return order;
}

void Validate(const Model& model) {
  for (std::size_t j = 0; j < model.variables.size(); ++j) {
    const Variable& variable = model.variables[j];
    const PartChecker part(model, "variable", j, variable.name);
    part.CheckBounds(variable.lower, variable.upper);
    part.Require(std::isfinite(variable.start.value_or(0)), "the start is not finite");
  }
  const std::string unnamed;
  for (NodeId id = 0; id < model.graph.size(); ++id) {
    const PartChecker part(model, "expression", std::nullopt, unnamed);
    if (model.graph[id].kind == NodeKind::kVariable) part.CheckVariable(model.graph[id].variable);
    part.Require(std::isfinite(model.graph[id].value), "a constant is not finite");
    for (const Operand& operand : model.graph.Operands(id)) {
      part.Require(std::isfinite(operand.weight), "a coefficient is not finite");
    }
  }
  for (std::size_t i = 0; i < model.constraints.size(); ++i) {
    const Constraint& row = model.constraints[i];
    const PartChecker part(model, "constraint", i, row.name);
    part.CheckBounds(row.lower, row.upper);
    part.CheckBody(row.body);
    if (row.complements) part.CheckVariable(*row.complements);
  }
  PartChecker(model, "objective", std::nullopt, model.objective.name).CheckBody(model.objective.body);
  for (std::size_t k = 0; k < model.sets.size(); ++k) {
    ValidateSet(model.sets[k], PartChecker(model, "SOS set", k, model.sets[k].name));
  }
}

}  // namespace minlp
