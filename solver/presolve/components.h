#pragma once

#include "solver/model/problem.h"

namespace minlp {

/// Columns that share no row, set or term of the objective with any others, and what belongs to them.
struct Component {
  std::vector<int> columns, rows, sets;
  Form objective;
};

/// The components that have an integer, a set or a nonlinear term, the smallest first. Empty if there is only one.
std::vector<Component> FindComponents(const Problem& problem);

/// The component as a problem of its own, whose columns are in the order of `component.columns`.
Problem Extract(const Problem& problem, const Component& component);

}  // namespace minlp
