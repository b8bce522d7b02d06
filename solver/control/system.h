#pragma once

#include "solver/model/model.h"
#include "solver/model/result.h"

namespace minlp::control {

/// A control problem in the form that collocation and simulation share: each function is one node, the clock is a
/// state, the modes are listed, and the objective is minimised.
struct System {
  /// Takes a valid model that has a control problem.
  explicit System(const Model& model);

  struct State {
    int variable;
    NodeId derivative;
    Interval initial;
  };
  struct Limit {
    NodeId node;
    Interval range;
  };

  Graph graph;
  std::vector<Interval> bounds;  ///< For each variable.
  std::vector<double> guess;     ///< For each variable.
  std::vector<State> states;
  std::vector<int> controls, switched;
  std::vector<ControlProblem::Mode> modes;  ///< At least one.
  std::vector<Limit> path_limits;           ///< The constraints, and the states' bounds.
  std::vector<Limit> end_limits;
  NodeId integrand = kNoNode, end_cost = kNoNode;
  Interval end_time;
};

/// A stretch of time on which the controls are constant.
struct Step {
  double duration;
  std::vector<double> shares;  ///< For each mode. They add up to 1.
  std::vector<double> end;     ///< For each variable. Only the states and the continuous controls count.

  int Mode() const { return static_cast<int>(std::ranges::max_element(shares) - shares.begin()); }
};

/// Controls, and an estimate of the states that they lead to.
struct Schedule {
  std::vector<double> initial;  ///< For each variable. Only the states count.
  std::vector<Step> steps;
};

/// Appends `x` to `trajectory`, with its switched variables as the shares of `step` mix them.
void Record(const System& system, const Step& step, double time, std::vector<double> x, Trajectory& trajectory);

}  // namespace minlp::control
