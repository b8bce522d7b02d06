#include "tests/solver/support/builder.h"

#include <gtest/gtest.h>

#include "solver/model/check.h"

namespace minlp::testing {
namespace {

Graph*& Current() {
  static Graph* graph = nullptr;
  return graph;
}

}  // namespace

Expr::Expr(double constant) : node(Current()->Constant(constant)) {}

Expr Expr::Of(NodeId node) {
  Expr expr(0);
  expr.node = node;
  return expr;
}

Expr operator+(Expr a, Expr b) { return Expr::Of(Current()->Add(a.node, b.node)); }
Expr operator-(Expr a, Expr b) { return Expr::Of(Current()->Subtract(a.node, b.node)); }
Expr operator*(Expr a, Expr b) { return Expr::Of(Current()->Multiply(a.node, b.node)); }
Expr operator/(Expr a, Expr b) { return Expr::Of(Current()->Divide(a.node, b.node)); }
Expr Pow(Expr base, Expr exponent) { return Expr::Of(Current()->Power(base.node, exponent.node)); }
Expr Square(Expr a) { return Pow(a, 2); }
Expr Max(Expr a, Expr b) { return Expr::Of(Current()->Max(std::array{a.node, b.node})); }

Expr Call(std::string_view function, Expr argument, double parameter) {
  return Expr::Of(Current()->Apply(*FindFunction(function), argument.node, parameter));
}

Builder::Builder() { Current() = &model.graph; }

Expr Builder::Variable(VariableType type, double lower, double upper) {
  model.variables.push_back({.type = type, .lower = lower, .upper = upper});
  return Expr::Of(model.graph.Variable(static_cast<int>(model.variables.size()) - 1));
}

void Builder::Within(double lower, Expr body, double upper) {
  model.constraints.push_back({.body = {.nonlinear = body.node}, .lower = lower, .upper = upper});
}

Model Builder::Minimize(Expr objective) {
  model.objective.body.nonlinear = objective.node;
  return model;
}

Model Builder::Maximize(Expr objective) {
  model.objective.sense = Sense::kMaximize;
  return Minimize(objective);
}

Options With(std::initializer_list<std::pair<const char*, const char*>> settings, Options options) {
  for (const auto& [name, value] : settings) options.Set(name, value);
  return options;
}

Options Only(std::initializer_list<Technique> techniques) {
  Options options;
  options.techniques.reset();
  for (const Technique technique : techniques) options.Switch(technique, true);
  return options;
}

TechniqueStatistics StatisticsOf(const Result& result, std::string_view name) {
  const auto found = std::ranges::find(result.statistics, name, &TechniqueStatistics::name);
  return found == result.statistics.end() ? TechniqueStatistics{} : *found;
}

void ExpectOptimal(const Model& model, const Result& result, double value) {
  ASSERT_EQ(result.status, Status::kOptimal) << result.message;
  const double slack = 1e-4 * std::abs(value) + 1e-5, sign = model.objective.sense == Sense::kMaximize ? -1 : 1;
  EXPECT_NEAR(result.objective.value_or(kInfinity), value, slack);
  EXPECT_LE(sign * result.bound.value_or(sign * kInfinity), sign * value + 0.1 * slack);
  const PointCheck check = CheckPoint(model, result.values);
  EXPECT_LE(check.violation, 1e-6);
  EXPECT_EQ(check.objective, result.objective);
}

}  // namespace minlp::testing
