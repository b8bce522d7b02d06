#pragma once

#include "solver/presolve/components.h"
#include "solver/search/plan.h"
#include "solver/tighten/probing.h"

namespace minlp {

/// A problem after presolve, reformulation and probing.
struct Prepared {
  const Task& task;
  Formulation& formulation;
  std::span<const Implication> implications;
  Incumbent& incumbent;
  std::span<const Component> components;  ///< Empty unless they are to be searched apart.

  /// Null in a heuristic's sub-solve.
  class PointSearch* points = nullptr;
  /// Of the problem, if they are left to the tree.
  std::span<const std::vector<int>> symmetries;

  /// The task for a narrower problem with the same columns, whose points come here.
  Task Continuation(const Options& options) const;
  /// The same problem under another task.
  Prepared For(const Task& other) const {
    return {other, formulation, implications, incumbent, components, points, symmetries};
  }
};

/// Searches a prepared problem. Returns a bound on every point that beats the incumbent: +infinity if there is none.
using Method = std::function<double(const Prepared&)>;

/// Prepares `problem` and runs `method` on it. Points go to the task's judge. Returns the method's bound.
double PrepareAndRun(Problem problem, const Task& task, const Method& method);

/// The one tree, as a method.
double SearchTree(const Prepared& prepared, const Plan& plan);

/// The same, given up after about this much `work`.
double SearchTreeBriefly(const Prepared& prepared, const Plan& plan, double work);

}  // namespace minlp
