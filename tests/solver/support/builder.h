#pragma once

#include <string_view>
#include <vector>

#include "solver/methods/solve.h"

namespace minlp::testing {

/// An expression of the model that the newest Builder is making.
struct Expr {
  Expr(double constant);  // NOLINT(google-explicit-constructor): numbers mix with expressions.
  static Expr Of(NodeId node);
  NodeId node;
};

Expr operator+(Expr a, Expr b);
Expr operator-(Expr a, Expr b);
Expr operator*(Expr a, Expr b);
Expr operator/(Expr a, Expr b);
Expr Pow(Expr base, Expr exponent);
Expr Square(Expr a);
Expr Max(Expr a, Expr b);
Expr Call(std::string_view function, Expr argument, double parameter = 0);

class Builder {
 public:
  Builder();
  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;
  ~Builder() = default;

  Expr Variable(VariableType type, double lower, double upper);
  Expr Real(double lower = -kInfinity, double upper = kInfinity) {
    return Variable(VariableType::kContinuous, lower, upper);
  }
  Expr Integer(double lower, double upper) { return Variable(VariableType::kInteger, lower, upper); }
  Expr Binary() { return Variable(VariableType::kBinary, 0, 1); }
  void Within(double lower, Expr body, double upper);
  void AtMost(Expr left, Expr right) { Within(-kInfinity, left - right, 0); }
  void Equal(Expr left, Expr right) { Within(0, left - right, 0); }
  /// These two return the finished model.
  Model Minimize(Expr objective);
  Model Maximize(Expr objective);

  Model model;
};

/// Options from pairs of a name and a value.
Options With(std::initializer_list<std::pair<const char*, const char*>> settings, Options options = {});
/// Every technique off but those listed.
Options Only(std::initializer_list<Technique> techniques);
/// Zeros if the technique never ran.
TechniqueStatistics StatisticsOf(const Result& result, std::string_view name);
/// Expects a proved optimum of `value`, at a point that the model accepts.
void ExpectOptimal(const Model& model, const Result& result, double value);

}  // namespace minlp::testing
