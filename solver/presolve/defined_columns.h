#pragma once

#include "solver/model/problem.h"
#include "solver/presolve/algebra.h"

namespace minlp {

/// A continuous column that a linear equality gives by integer ones.
struct DefinedColumn {
  int column;
  Form value;
};

std::vector<DefinedColumn> FindDefinedColumns(const Problem& problem);

/// The same problem in normal form, and without its sets, in which no form has those columns.
Problem WithoutDefinedColumns(const Problem& problem, std::span<const DefinedColumn> definitions,
                              std::ptrdiff_t expansion = kUsualExpansion);

/// The same without all that it has, for a method that wants even a dense objective as products of integers.
Problem MultipliedOut(const Problem& problem);

}  // namespace minlp
