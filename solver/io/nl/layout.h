#pragma once

#include <array>
#include <vector>

#include "solver/model/model.h"

namespace minlp::io::nl {

/// Rewrites what the format lacks. Afterwards no body is quadratic, no variable is semicontinuous or in two sets, and
/// a body's linear terms are of distinct variables.
void Lower(Model& model);

/// The order in which an .nl file must list a model's parts.
struct Layout {
  /// The runs of variables, in the file's order.
  enum Run {
    kBoth,
    kBothInteger,
    kRows,
    kRowsInteger,
    kObjective,
    kObjectiveInteger,
    kLinear,
    kBinary,
    kInteger,
    kRunCount
  };
  /// Where a node is used, as bits.
  enum Use { kInRows = 1, kInObjective = 2 };

  explicit Layout(const Model& model);

  std::vector<int> variables;
  std::vector<int> rows;
  std::array<int, kRunCount> run_sizes{};
  int nonlinear_rows = 0;
  /// The nodes with several users, which become defined variables, and how many of them serve both, rows, objective.
  std::vector<NodeId> shared;
  std::array<int, 3> shared_sizes{};
};

}  // namespace minlp::io::nl
