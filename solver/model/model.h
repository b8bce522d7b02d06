#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "solver/expr/graph.h"

namespace minlp {

/// A model or an option that cannot be taken. The message names the place and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

enum class VariableType {
  kContinuous,
  kBinary,  ///< An integer whose bounds are cut to [0, 1].
  kInteger,
  kSemicontinuous,  ///< Zero, or between its bounds.
};

struct Variable {
  std::string name;
  VariableType type = VariableType::kContinuous;
  double lower = -kInfinity;
  double upper = kInfinity;
  std::optional<double> start;
  int priority = 0;  ///< Larger is branched on first.

  bool IsInteger() const { return type == VariableType::kBinary || type == VariableType::kInteger; }
};

struct LinearTerm {
  int variable;
  double coefficient;
  bool operator==(const LinearTerm&) const = default;
};

/// coefficient * x[first] * x[second]
struct QuadraticTerm {
  int first;
  int second;
  double coefficient;
};

/// The sum of its parts. A variable may appear in several terms.
struct Body {
  double constant = 0;
  std::vector<LinearTerm> linear;
  std::vector<QuadraticTerm> quadratic;
  NodeId nonlinear = kNoNode;
};

struct Constraint {
  std::string name;
  Body body;
  double lower = -kInfinity;
  double upper = kInfinity;
  /// If set, the body may be positive only where this variable is at its lower bound, and negative only where it is
  /// at its upper bound.
  std::optional<int> complements;
};

enum class Sense { kMinimize, kMaximize };

struct Objective {
  std::string name;
  Sense sense = Sense::kMinimize;
  Body body;
};

/// At most `type` (1 or 2) of the variables are nonzero, and two must be neighbours in the order of the weights.
struct SosSet {
  std::string name;
  int type = 1;
  std::vector<int> variables;
  std::vector<double> weights;  ///< One for each variable, or none for the order given.

  /// The variables in the order of their weights.
  std::vector<int> Ordered() const;
};

struct Model {
  std::string name;
  Graph graph;
  std::vector<Variable> variables;
  std::vector<Constraint> constraints;
  Objective objective;
  std::vector<SosSet> sets;
};

/// Throws InputError for an index out of range, a NaN, or an infinite coefficient. Crossed bounds are no error: they
/// make the model infeasible.
void Validate(const Model& model);

}  // namespace minlp
