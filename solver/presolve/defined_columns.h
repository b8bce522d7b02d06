#pragma once

#include "solver/model/problem.h"

namespace minlp {

/// A continuous column that a linear equality gives by integer ones.
struct DefinedColumn {
  int column;
  Form value;
};

std::vector<DefinedColumn> FindDefinedColumns(const Problem& problem);

/// The same problem in normal form, and without its sets, in which no form has those columns.
Problem WithoutDefinedColumns(const Problem& problem, std::span<const DefinedColumn> definitions);

}  // namespace minlp
