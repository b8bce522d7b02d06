#pragma once

#include <vector>

#include "solver/model/problem.h"

namespace minlp {

/// A disjunction in hull form (Balas, 1985). Exactly one of its binaries is 1. Each has a copy of some variables, which
/// is 0 while the binary is, and each such variable is the sum of its copies.
struct HullForm {
  struct Copy {
    int column, original, binary;
    double factor;     ///< While the binary is 1, the copy is this power of two times the original.
    Interval when_on;  ///< Of the copy.
  };
  /// A row in one binary and its copies alone.
  struct OwnRow {
    int row, binary;
  };

  std::vector<Copy> copies;
  std::vector<int> sums;  ///< The rows that add the copies up.
  std::vector<OwnRow> own_rows;
};

/// The hulls whose copies appear nowhere else, and whose alternatives are inequalities and cost nothing. The others
/// tie costs to their binaries, which is where the form is strong. `problem` is in normal form.
std::vector<HullForm> FindHulls(const Problem& problem);

}  // namespace minlp
